#pragma once

namespace weft::cli {

/// For a job that keeps dropping tiles and making others. With a heap for each thread, each would
/// keep the most that it ever held, and the sum would break --memory. And a block that is given
/// back to the system has to be cleared again.
void use_one_lasting_heap();

}  // namespace weft::cli
