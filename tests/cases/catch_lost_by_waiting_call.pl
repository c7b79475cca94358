% A call that waits for answers keeps its catch/3, so an error raised after it resumes is caught.
%swi :- table val/1.
val(Y) :- catch((val(X), Y is 8 // X - 2), error(evaluation_error(_), _), fail).
val(4).

%? val(X)
%= X = 4
%= X = 0
