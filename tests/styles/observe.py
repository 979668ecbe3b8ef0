"""Usage: observe.py FOLDER NAME. Prints, as JSON, all that Python code can see of a module and its types."""
import ctypes, gc, importlib, json, operator, re, sys, weakref

HEAP_TYPE = 1 << 9
# The interpreter's own business: _Py_TPFLAGS_STATIC_BUILTIN, INLINE_VALUES and VALID_VERSION_TAG.
HIDDEN_FLAGS = HEAP_TYPE | 1 << 1 | 1 << 2 | 1 << 19
HEAP_ONLY = "__module__", "__vectorcalloffset__"
OPERATIONS = [
    repr, len, operator.neg, operator.index, bytes, weakref.ref, gc.is_tracked, vars,
    lambda x: hash(x) == 7, lambda x: x + 1, lambda x: 1 + x, lambda x: x["x"], lambda x: list(x), lambda x: x < x,
    lambda x: x(1, 2), lambda x: list(x.__await__()), lambda x: setattr(x, "new", 1) or x.new,
]


def outcome(function, *args):
    try:
        result = repr(function(*args))
    except Exception as error:
        result = f"{type(error).__name__}: {error}"
    return re.sub(r"0x[0-9a-f]+|builtins\.", "", result)


def is_collected(make):
    instance = make()
    instance.next = instance
    reference = weakref.ref(instance)
    del instance
    gc.collect()
    return reference() is None


def use(kind):
    seen = {"calls": [outcome(kind), outcome(kind, 1, 2, 3)]}
    for args in (), (1, 2, 3):
        try:
            instance = kind(*args)
        except Exception:
            continue
        seen["operations"] = [outcome(operation, instance) for operation in OPERATIONS]
        seen["attributes"] = {name: outcome(getattr, instance, name) for name in dir(kind) if name[0] != "_"}
        seen["collected"] = outcome(is_collected, lambda: kind(*args))
    return seen


def observe(kind):
    facts = "name qualname module doc text_signature basicsize itemsize dictoffset weakrefoffset mro class".split()
    return {
        **{fact: outcome(getattr, kind, f"__{fact}__") for fact in facts},
        "flags": kind.__flags__ & ~HIDDEN_FLAGS,
        "dict": {name: [outcome(type, value), value.__doc__] for name, value in vars(kind).items() if name not in HEAP_ONLY},
        "change": outcome(setattr, kind, "changed", 1),
        "use": use(kind),
        "subclass": outcome(lambda: use(type(kind)("Sub", (kind,), {}))),
    }


sys.path.insert(0, sys.argv[1])
module = importlib.import_module(sys.argv[2])
types = {name: value for name, value in vars(module).items() if isinstance(value, type)}
get_def = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object)(("PyModule_GetDef", ctypes.pythonapi))
print(json.dumps({
    "hasDef": bool(get_def(module)),
    "staticTypes": [name for name, kind in types.items() if not kind.__flags__ & HEAP_TYPE],
    "types": {name: observe(kind) for name, kind in types.items()},
    "others": {
        name: [value.__doc__, outcome(value)] if callable(value) else repr(value)
        for name, value in vars(module).items() if name not in [*types, "__file__", "__loader__", "__spec__"]
    },
}))
