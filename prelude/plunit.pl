% Unit tests
%
% The loader puts the clauses between begin_tests/1,2 and end_tests/1 in a module of their own, along with the fact
% '$unit'(Name, Options).

%! run_tests
%  Runs every unit of tests, and reports on standard error. Fails if a test does.
run_tests :- run_tests(all).

%! run_tests(+Tests)
%  As run_tests/0, for a `Unit`, a `Unit:Test`, a `Unit:ListOfTests`, or a list of those.
run_tests(Tests) :-
    findall(Kind, system:( test_verdict(Tests, Test, Place, Kind-Why), '$report_test'(Kind, Place, Test, Why) ), Kinds),
    maplist(system:'$count_of'(Kinds), [passed, failed, skipped], [Passed, Failed, Skipped]),
    format(user_error, '% ~d passed, ~d failed', [Passed, Failed]),
    (   Skipped > 0 -> format(user_error, ', ~d skipped~n', [Skipped]) ; nl(user_error) ),
    Failed =:= 0.

'$report_test'(Kind, Place, Test, Why) :-
    (   Kind == passed -> true ; format(user_error, '~w: ~w ~w: ~w~n', [Place, Test, Kind, Why]) ).

'$count_of'(Kinds, Kind, Count) :- include(==(Kind), Kinds, Same), length(Same, Count).

%! test_verdict(+Tests, -Test, -Place, -Verdict)
%  Runs the Tests of run_tests/1, or `all`, one for each solution. Test and Place are strings such as `"lists:empty"`
%  and `"lists.pl:12"`, and Verdict is `passed-""`, `failed-Why` or `skipped-Why`.
test_verdict(Tests, Test, Place, Verdict) :-
    '$wanted_unit'(Tests, Unit, Wanted),
    '$unit_module'(Unit, Module, Options),
    findall(Order-test(Name, Own, Body, Clause), system:'$unit_test'(Module, Wanted, Order, Name, Own, Body, Clause), Found),
    keysort(Found, Sorted),
    pairs_values(Sorted, Members),
    '$in_fixture'(Module, Options, '$member_verdict'(Members, Module, Case, Outcome), Outcome),
    (   var(Case) -> member(Case, Members) ; true ),
    Case = test(Title, _, _, Reference),
    format(string(Test), '~q:~q', [Unit, Title]),
    '$test_place'(Reference, Place),
    Verdict = Outcome.

'$wanted_unit'(Tests, Unit, Wanted) :-
    must_be(nonvar, Tests),
    (   Tests == all -> '$unit_module'(Unit, _, _)
    ;   is_list(Tests) -> member(Some, Tests), '$wanted_unit'(Some, Unit, Wanted)
    ;   ( Tests = Unit:Names -> ( is_list(Names) -> Wanted = Names ; Wanted = [Names] ) ; Unit = Tests ),
        (   '$unit_module'(Unit, _, _) -> true ; existence_error(unit_test, Unit) )
    ).

'$unit_module'(Unit, Module, Options) :- current_predicate(Module:'$unit'/2), call(Module:'$unit', Unit, Options).

'$unit_test'(Module, Wanted, Order, Name, Options, Body, Reference) :-
    (   Head = test(Name), Written = [] ; Head = test(Name, Written) ),
    \+ predicate_property(Module:Head, imported_from(_)),
    '$clause'(Module:Head, Body, Order),
    (   var(Wanted) -> true ; memberchk(Name, Wanted) ),
    (   is_list(Written) -> Options = Written ; Options = [Written] ),
    '$reference'(Order, Reference).

'$test_place'(Reference, Place) :-
    (   clause_property(Reference, file(File)), clause_property(Reference, line_count(Line))
    ->  format(string(Place), '~w:~d', [File, Line])
    ;   Place = "asserted"
    ).

% Solves Goal between the setup and the cleanup of a unit or a test. If it is not to be run, Verdict says why.
'$in_fixture'(Module, Options, Goal, Verdict) :-
    (   memberchk(blocked(Reason), Options) -> '$verdict'(skipped, 'blocked: ~w', [Reason], Verdict)
    ;   '$prepared'(Module, Options, condition, skipped, Verdict), nonvar(Verdict) -> true
    ;   '$prepared'(Module, Options, setup, failed, Verdict),
        (   nonvar(Verdict) -> true
        ;   '$option_goal'(cleanup, Options, Cleanup),
            call_cleanup(system:Goal, catch(Module:Cleanup, Ball, print_message(warning, Ball)))
        )
    ).

'$prepared'(Module, Options, Step, Otherwise, Verdict) :-
    '$option_goal'(Step, Options, Goal),
    '$outcome'(Module:Goal, Outcome),
    (   Outcome == succeeded -> true
    ;   Outcome = raised(Ball) -> '$verdict'(failed, 'its ~w raised ~p', [Step, Ball], Verdict)
    ;   '$verdict'(Otherwise, 'its ~w failed', [Step], Verdict)
    ).

'$option_goal'(Name, Options, Goal) :- Option =.. [Name, Goal], ( memberchk(Option, Options) -> true ; Goal = true ).

'$outcome'(Goal, Outcome) :- ( catch(Goal, Ball, Outcome = raised(Ball)) -> ignore(Outcome = succeeded) ; Outcome = failed ).

'$verdict'(Kind, Format, Arguments, Kind-Why) :-
    copy_term_nat(Arguments, Shown),
    numbervars(Shown, 0, _, [singletons(true)]),
    format(string(Why), Format, Shown).

'$member_verdict'(Members, Module, Case, Verdict) :-
    member(Case, Members),
    Case = test(_, Options, Body, _),
    findall(Found, system:'$instance_verdict'(Module, Options, Body, Found), Verdicts),
    (   memberchk(failed-Why, Verdicts)
    ->  (   memberchk(fixme(Reason), Options) -> '$verdict'(skipped, 'fixme: ~w', [Reason], Verdict) ; Verdict = failed-Why )
    ;   Verdicts = [First|_], \+ memberchk(passed-_, Verdicts) -> Verdict = First
    ;   Verdict = passed-""
    ).

% A test with the option forall/1 has an instance for each solution of that goal.
'$instance_verdict'(Module, Options, Body, Verdict) :-
    '$option_goal'(forall, Options, Generator),
    catch(Module:Generator, Ball, true),
    (   nonvar(Ball) -> '$verdict'(failed, 'its forall raised ~p', [Ball], Verdict)
    ;   copy_term_nat(Generator, Instance),
        '$in_fixture'(Module, Options, '$judge'(Module, Options, Body, Found), Found)
    ->  (   Found = failed-Why, Instance \== true -> '$verdict'(failed, '~w, for ~p', [Why, Instance], Verdict)
        ;   Verdict = Found
        )
    ).

'$judge'(Module, Options, Body, Verdict) :-
    (   member(Option, Options), '$collecting'(Option, Module:Body, Goal, Check) -> Checks = [Check]
    ;   Goal = Module:Body, convlist(system:'$check_of', Options, Checks)
    ),
    (   member(Option, Options), '$expecting'(Option, Expected) -> true ; Expected = succeeded ),
    '$outcome'(Goal, Outcome),
    (   member(Option, Options), \+ '$is_test_option'(Option) -> '$verdict'(failed, 'there is no option ~p', [Option], Verdict)
    ;   \+ subsumes_term(Expected, Outcome)
    ->  maplist(system:'$in_words', [Outcome, Expected], Texts), '$verdict'(failed, 'it ~w, and should have ~w', Texts, Verdict)
    ;   Outcome == succeeded, member(Check, Checks), '$outcome'(Module:Check, Result), Result \== succeeded
    ->  '$verdict'(failed, '~p does not hold', [Check], Verdict)
    ;   Verdict = passed-""
    ).

'$in_words'(Outcome, Text) :- ( Outcome = raised(Ball) -> '$verdict'(_, 'raised ~p', [Ball], _-Text) ; Text = Outcome ).

'$collecting'(all(Comparison), Body, system:findall(Template, Body, Found), Check) :-
    Comparison =.. [Name, Template, Wanted],
    '$list_check'(Name, Found, Wanted, Check).
'$collecting'(set(Comparison), Body, system:( findall(Template, Body, All), sort(All, Found), sort(List, Wanted) ), Check) :-
    Comparison =.. [Name, Template, List],
    '$list_check'(Name, Found, Wanted, Check).

'$list_check'(Name, Found, Wanted, Check) :-
    (   memberchk(Name, [=, ==]) -> Check =.. [Name, Found, Wanted] ; Check = maplist(Name, Found, Wanted) ).

'$check_of'(Option, Check) :-
    (   Option = true(Goal) -> Check = Goal ; functor(Option, Name, 2), memberchk(Name, [=, ==, =:=, =@=]), Check = Option ).

'$expecting'(fail, failed).
'$expecting'(false, failed).
'$expecting'(throws(Ball), raised(Ball)).
'$expecting'(error(Formal), raised(error(Formal, _))).
'$expecting'(error(Formal, Context), raised(error(Formal, Context))).

'$is_test_option'(Option) :-
    (   '$check_of'(Option, _) ; '$expecting'(Option, _)
    ;   memberchk(Option, [true, nondet, all(_), set(_), forall(_), condition(_), setup(_), cleanup(_), blocked(_), fixme(_),
                           sto(_), occurs_check(_), timeout(_)])
    ).

%! load_test_files(+Options)
%  Loads `File.plt` for each `File.pl` that has been loaded, if there is one.
load_test_files(_) :-
    forall(( source_file(File), file_name_extension(Base, _, File), file_name_extension(Base, plt, Tests), exists_file(Tests) ),
           ensure_loaded(Tests)).

%! set_test_options(+Options)
%  Does nothing: tests are always loaded, and run only when they are asked for.
set_test_options(Options) :- must_be(list, Options).
