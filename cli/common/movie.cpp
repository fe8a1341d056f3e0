#include "common/movie.h"

#include <fmt/format.h>

#include "common/output.h"
#include "common/values.h"
#include "core/limits.h"
#include "io/words.h"

namespace weft::cli {
namespace {

std::vector<std::string> words_of(const std::string& line) {
  const std::vector<std::string_view> words = detail::split_words(line);
  return {words.begin(), words.end()};
}

std::string encoding_for(const std::string& extension, bool alpha, int quality) {
  if (extension == ".gif") return "-vf split[a][b];[a]palettegen[p];[b][p]paletteuse -f gif";
  // Players need even sides, and to be told which colours these are.
  const std::string colors = fmt::format(
      "-vf pad=ceil(iw/2)*2:ceil(ih/2)*2:color=black@0,scale=out_color_matrix=bt709 -pix_fmt {} "
      "-colorspace bt709 -color_primaries bt709 -color_trc iec61966-2-1 -color_range tv",
      alpha ? "yuva420p" : "yuv420p");
  return extension == ".mp4"
             ? fmt::format("{} -c:v libx264 -crf {} -movflags +faststart -f mp4", colors,
                           51 - quality * 43 / 100)
             : fmt::format("{} -c:v libvpx-vp9 -b:v 0 -crf {} -cpu-used 4 -row-mt 1 -f webm",
                           colors, 63 - quality / 2);
}

}  // namespace

bool is_movie(const std::string& path) {
  const std::string extension = detail::extension_of(path);
  return extension == ".mp4" || extension == ".webm" || extension == ".gif";
}

void MovieFlags::declare(Flags& flags) {
  declare_quality(flags, options);
  flags.option("--fps", "N", "Frames a second of an .mp4, .webm or .gif, which need ffmpeg (30)",
               frames_a_second, parse_positive);
}

void Movie::start(const ImageView& frame) {
  const std::string extension = detail::extension_of(path_);
  size_ = frame.size;
  format_ = {frame.format.has_alpha() && extension != ".mp4" ? 4 : 3};
  file_.emplace(path_);
  encoder_.emplace(
      words_of(fmt::format(
          "ffmpeg -v error -xerror -y -f rawvideo -pix_fmt {} -s {} -r {} -i - {} {}",
          format_.has_alpha() ? "rgba" : "rgb24", detail::to_string(size_), flags_.frames_a_second,
          encoding_for(extension, format_.has_alpha(), flags_.options.quality.value_or(75)),
          Tool::kFile)),
      file_->descriptor());
}

void Movie::add(const ImageView& frame) {
  if (!encoder_) make_folder_for(path_);
  detail::naming_file(path_, [&] {
    if (!encoder_) start(frame);
    if (frame.size != size_) throw Error("cannot hold frames of different sizes; give --size");
    const Image pixels = convert(frame, format_);
    encoder_->write({pixels.row(0), ImageView(pixels).row_bytes() * size_.height});
  });
}

void Movie::finish() {
  detail::naming_file(path_, [&] {
    // On a full disk, ffmpeg may complain and still end well.
    if (const std::string said = encoder_->finish(); !said.empty())
      throw Error("ffmpeg failed: " + said.substr(0, said.find('\n')));
    file_->commit();
  });
}

MovieFacts facts_of_movie(const std::string& path, const LoadOptions& options) {
  return detail::naming_file(path, [&] {
    const os::File file = detail::open_file(path, options);
    // Naming the format keeps it from following a list of other files.
    const std::vector<std::string> facts =
        words_of(Tool(words_of(fmt::format(
                          "ffprobe -v error -f {} -select_streams v:0 -count_packets "
                          "-show_entries stream=codec_name,width,height,nb_read_packets "
                          "-of default=nw=1:nk=1 {}",
                          detail::extension_of(path) == ".mp4" ? "mov" : "matroska", Tool::kFile)),
                      file.descriptor())
                     .finish());
    if (facts.size() != 4) throw Error("has no video that ffprobe can read");
    return MovieFacts{
        fmt::format("{} frames of {}x{}, {}", facts[3], facts[1], facts[2], facts[0])};
  });
}

}  // namespace weft::cli
