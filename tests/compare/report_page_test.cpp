// The report's page, used in headless Chromium.

#include "support/gltf.h"
#include "support/helpers.h"

namespace weft::test {
namespace {

constexpr const char* kUser = R"(<script>
const names = () => [...document.querySelectorAll("tbody td:first-child")].map(cell => cell.textContent).join();
const set = (id, property, value) => { $(id)[property] = value; $(id).dispatchEvent(new Event("input")); };
const seen = [names()];
document.querySelectorAll("th button")[1].click();
seen.push(names());
document.querySelector('circle[data-name="perspective ewa"]').dispatchEvent(new MouseEvent("click"));
set("errors", "checked", true);
set("split", "value", 20);
set("zoom", "value", 2);
seen.push($("left-image").getAttribute("src"), $("right-side").style.clipPath, $("left-image").style.transform);
document.body.append("SEEN " + seen.join("|"));
</script>)";

TEST_CASE("the page sorts, picks, divides and zooms, and shows a name with markup as text") {
  const Folder folder;
  if (shell(folder, "command -v chromium").status != 0) {
    skip("needs chromium");
    return;
  }
  Gltf model;
  const int uvs = model.add_floats({0, 0, 9, 0, 0, 9}, "VEC2");
  const int texture = model.add_texture(random_image({64, 64}, {3}, 1));
  model.primitive()["attributes"]["TEXCOORD_0"] = uvs;
  model.primitive()["material"] = 0;
  model.json["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"]["index"] = texture;
  folder.write("<b>&\".glb", model.glb());
  REQUIRE(shell(folder,
                "weft compare '<b>&\".glb' -o r --shading unlit --size 48x48 --samples 6 --interp "
                "perspective --filter point,ewa")
              .status == 0);
  folder.write("r/used.html", folder.read("r/index.html") + kUser);
  const std::string page = shell(folder,
                                 "timeout 120 chromium --headless --no-sandbox --disable-gpu "
                                 "--disable-dev-shm-usage --disable-background-networking "
                                 "--user-data-dir=profile --dump-dom \"file://$PWD/r/used.html\"")
                               .out;
  CHECK_HAS(page, "<h1 id=\"title\">&lt;b&gt;&amp;\".glb</h1>");
  CHECK_HAS(page,
            "SEEN perspective ewa,perspective point|perspective point,perspective "
            "ewa|perspective_ewa_error.png|"
            "inset(0px 0px 0px 20%)|translate(-150%, -150%) scale(4)");
}

}  // namespace
}  // namespace weft::test
