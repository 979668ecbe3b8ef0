"""operations.py NAME COUNT ROUNDS: the seconds that one operation takes in each round. operations.ts is its twin."""
import _interpreters
import gc
import importlib
import sys
import time

sys.path.insert(0, ".")
import sample


def reimport(count):
    for _ in range(count):
        del sys.modules["sample"]
        importlib.import_module("sample")


def call(count, function=sample.nothing):
    for _ in range(count):
        function()


def instance(count, cls=sample.Thing):
    for _ in range(count):
        cls()


def subinterpreter(count):
    for _ in range(count):
        _interpreters.destroy(_interpreters.create())


operation = dict(globals(), type=sample.make_types)[sys.argv[1]]
count, rounds = map(int, sys.argv[2:])
gc.collect()
gc.freeze()  # Or each round would also pay for a walk over all that Python starts with.
for _ in range(rounds):
    start = time.perf_counter()
    operation(count)
    gc.collect()
    print((time.perf_counter() - start) / count)
