#include <nanobind/nanobind.h>

NB_MODULE(with_nanobind, module) {
    module.def("answer", [] { return 42; });
}
