// Scans and renders text.
#include "bindings/common.hpp"
#include "io/render.hpp"
#include "io/scanning.hpp"

namespace fairdraw::bindings {
namespace {

using namespace io;

template <class Index> void bind_render(nb::class_<Renderer>& renderer) {
    const auto render_rows = [](const Renderer& self, const Matrix<const Index>& rows,
                                const Output<uint8_t>& out) {
        require(rows.shape(1) == self.variables() && out.size() >= self.capacity(rows.shape(0)),
                "the arrays do not match");
        nb::gil_scoped_release release;
        return self.render(rows.data(), rows.shape(0), reinterpret_cast<char*>(out.data()));
    };
    renderer.def("render", render_rows, nb::arg().noconvert(), nb::arg().noconvert());
}

auto scan_text(const nb::bytes& text, const Output<int32_t>& integers,
               const Output<uint32_t>& lines, const Output<uint32_t>& other_lines) {
    require(std::min({integers.size(), lines.size(), other_lines.size()}) > text.size() / 2,
            "the arrays are too short");
    Scan scan{integers.data(), lines.data(), other_lines.data()};
    Names names;
    scan_integers({text.c_str(), text.size()}, scan, names);
    return std::tuple(scan.integer_count, scan.other_count,
                      nb::bytes(scan.others.data(), scan.others.size()), to_array(names.numbers),
                      to_array(names.lines), nb::bytes(names.texts.data(), names.texts.size()));
}

}  // namespace

void bind_io(nb::module_& module) {
    module.def("scan_integers", &scan_text);
    nb::class_<Renderer> renderer(module, "Renderer");
    renderer
        .def(nb::new_([](const std::vector<std::vector<std::string>>& tokens,
                         const nb::list& offsets) {
            Renderer::Offsets numbers;
            for (nb::handle offset : offsets)
                numbers.push_back(offset.is_none() ? std::nullopt : std::optional(to_wide(offset)));
            return Renderer(tokens, std::move(numbers));
        }))
        .def("capacity", &Renderer::capacity);
    bind_render<uint8_t>(renderer);
    bind_render<uint16_t>(renderer);
    bind_render<uint32_t>(renderer);
    bind_render<uint64_t>(renderer);
}

}  // namespace fairdraw::bindings
