#include "cases.h"

#include "io/json.h"
#include "scenes.h"

namespace weft::bench {

void Cases::declare(cli::Flags& flags) {
  flags.positionals("INPUT", "Models; with none and no --list, the procedural scenes", inputs_);
  flags.text("--list", "FILE.json",
             R"(Cases as {"name": "model.obj --eye=..."}, with paths relative to the file)", list_);
  flags.text("--only", "NAME", "Just this case of the list", only_);
  view_.declare(flags);
  setup_.declare(flags);
}

void Cases::for_each(const Work& work) const {
  for (const std::string& input : inputs_)
    work(std::filesystem::path(input).stem(), view_.open(input, setup_.load_options()));
  if (inputs_.empty() && list_.empty()) {
    for (const demos::Builtin& scene : stress_scenes())
      work(std::string(scene.name), view_.prepare({scene.make(), options()}, {}));
  }
  if (list_.empty()) return;
  const detail::Json list = detail::naming_file(
      list_, [&] { return detail::parse_json(detail::read_file(list_, {}), {}); });
  if (!only_.empty() && !list.contains(only_))
    throw cli::UsageError("--only: the list has no " + only_);
  for (const auto& [name, line] : list.items()) {
    if (!only_.empty() && name != only_) continue;
    std::string input;
    cli::ViewFlags view = view_;
    cli::parse_flags(line.get<std::string>(), [&](cli::Flags& flags) {
      flags.positional("INPUT", "", input);
      view.declare(flags);
    });
    work(name,
         view.open(std::filesystem::path(list_).parent_path() / input, setup_.load_options()));
  }
}

}  // namespace weft::bench
