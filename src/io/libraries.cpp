#include "io/libraries.h"

#include "weft/error.h"
#include "weft/execution.h"

namespace weft::detail {

std::string needs(Library library) {
  const LibraryFacts& facts = facts_of(library);
  const std::string name(facts.name);
  const std::string commands(facts.install_commands);
  if (facts.built_in) return "needs " + name + ", which is not installed (" + commands + ")";
  return "needs " + name + ", which this Weft was built without; install it (" + commands +
         ") and build again";
}

void refuse_without(Library library, const char* subject) {
  throw Error(ErrorKind::unsupported, std::string(subject) + ", and that " + needs(library));
}

std::string describe_build() {
  constexpr std::size_t kNameColumn = 12;
  std::string text = "Instruction sets:";
  for (const Isa isa : supported_isas()) text.append(" ").append(name(isa));
  text += "\nModels: glTF, OBJ, PLY, STL, OFF\nImages: PNG, JPEG, BMP, TGA, HDR, PFM, NumPy";
  for (const bool built_in : {true, false}) {
    const char* heading = built_in ? "\nBuilt with:" : "\nBuilt without:";
    for (const LibraryFacts& facts : kLibraries) {
      if (facts.built_in != built_in) continue;
      text.append(heading).append("\n  ").append(facts.name);
      text.append(kNameColumn - facts.name.size(), ' ').append(facts.purpose);
      heading = "";
    }
  }
  return text;
}

}  // namespace weft::detail
