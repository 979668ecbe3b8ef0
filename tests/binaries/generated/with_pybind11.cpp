#include <pybind11/pybind11.h>

PYBIND11_MODULE(with_pybind11, module, pybind11::mod_gil_not_used(),
                pybind11::multiple_interpreters::per_interpreter_gil()) {
    module.def("answer", [] { return 42; });
}
