import signal

import pytest

import nabla

# A shell starts a job in the background with the signal ignored.
signal.signal(signal.SIGINT, signal.default_int_handler)

ENDLESS = """
spin(N) :- M is N + 1, spin(M).
nat(0).  nat(N) :- nat(M), N is M + 1.
"""


@pytest.fixture
def s():
    session = nabla.Session()
    session.load_text(ENDLESS + "r(X, Y) :- r(X, Z), e(Z, Y).  r(X, Y) :- e(X, Y).")
    session.add_facts("e", [(1, 2), (2, 3), (3, 1)])
    return session


@pytest.fixture
def load():
    def session_of(text, name=None, **settings):
        session = nabla.Session(**settings)
        session.load_text(text, name=name)
        return session

    return session_of
