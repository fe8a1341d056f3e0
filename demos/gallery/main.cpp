// Remakes gallery.md, and the pictures in it: weft-gallery DOCS_FOLDER

#include <algorithm>
#include <chrono>

#include "gallery/page.h"
#include "io/files.h"
#include "scenes/builtin.h"

namespace weft::gallery {

void Page::add_heading(const std::string& heading) {
  text += "\n## " + heading + "\n";
}

void Page::add(const Figure& figure) {
  save_image(folder / "pictures" / (figure.name + ".png"),
             compare::contact_sheet(figure.pictures, figure.columns));
  text += fmt::format(
      "\n### {0}\n\n![{0}](pictures/{1}.png)\n\n| the paper | measured here |\n|---|---|\n| {2} | "
      "{3} |\n",
      figure.title, figure.name, figure.claim, figure.measured);
}

double time_of(const std::function<void()>& work) {
  std::array<double, 5> times{};
  for (double& time : times) {
    const auto start = std::chrono::steady_clock::now();
    work();
    time =
        std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count();
  }
  std::sort(times.begin(), times.end());
  return times[2];
}

namespace {

void add_scenes(Page& page) {
  const auto draw = [](const Scene& scene, Size size) {
    return Renderer()
        .render(scene, scene.cameras[0],
                {.size = size, .filter = Filter::ewa, .antialiasing = 8, .format = {3}})
        .color;
  };
  std::vector<compare::Labelled> pictures;
  for (const demos::Builtin& builtin : demos::builtins())
    pictures.push_back({draw(builtin.make(), {400, 225}), "builtin:" + std::string(builtin.name)});
  save_image(page.folder / "pictures/scenes.png", compare::contact_sheet(pictures, 3));
  page.add_heading("The built-in scenes");
  page.text += "\n![The built-in scenes](pictures/scenes.png)\n";
}

}  // namespace
}  // namespace weft::gallery

int main(int argc, char** argv) try {
  using namespace weft::gallery;
  if (argc != 2) throw weft::Error("usage: weft-gallery DOCS_FOLDER");
  Page page{argv[1],
            "# Gallery\n\nThe papers' key figures, drawn anew from procedural scenes, with a "
            "measurement beside each claim.\n"
            "`scripts/gallery.sh` remakes this page. Times are medians of five runs on the machine "
            "in\n[Performance](performance.md).\n"};
  std::filesystem::create_directories(page.folder / "pictures");
  for (const auto add :
       {add_scenes, add_heckbert, add_chen_dachille_kaufman, add_catmull_smith, add_chen_williams})
    add(page);
  weft::detail::write_file(page.folder / "gallery.md", weft::detail::as_bytes(page.text));
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
