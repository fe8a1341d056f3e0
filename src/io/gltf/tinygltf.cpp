// tinygltf is compiled here from its header. That leaves out its own file and image reading, and
// avoids Debian 12's shared library, which corrupts memory when called from this code.

// tinygltf needs this, but leaves it out along with its file reading.
#include <fstream>

#define TINYGLTF_IMPLEMENTATION
#include <tiny_gltf.h>
