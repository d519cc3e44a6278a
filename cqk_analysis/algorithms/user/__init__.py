"""Running a user's function f(w, b, D) or f(w, b, D, log) as an algorithm."""
