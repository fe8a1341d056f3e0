#pragma once

// Reading and writing files. Link weft::io.

#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "weft/execution.h"
#include "weft/image.h"
#include "weft/morph.h"
#include "weft/renderer.h"
#include "weft/scene.h"
#include "weft/survey.h"

namespace weft {

/// A file that asks for more than this is refused before anything is allocated for it.
struct Limits {
  /// In one image.
  std::int64_t pixels = 400'000'000;
  /// Triangles, lines and points in a scene, counting every instance.
  std::int64_t primitives = 1'000'000'000;
  /// Nodes in a scene, counting every instance.
  std::int64_t instances = 2'000'000;
  int node_depth = 1024;
  int json_depth = 128;
};

/// Which way an OpenSfM reconstruction's x and y run.
enum class SurveyAxes {
  grid,  ///< As those of its UTM zone. OpenDroneMap leaves them so.
  enu,   ///< East and north at its origin.
};

struct LoadOptions {
  /// Hears of faults that still leave something to draw, such as a missing texture. It is called on
  /// the loading thread, and takes the place of the observer's.
  std::function<void(const std::string&)> warn{};
  /// If set, no file outside this folder is read, whatever names or links lead there.
  std::filesystem::path confine_to{};
  /// Lets a glTF file take raw buffers from outside its own folder. Any file's bytes can be read as
  /// geometry, so a stranger's model could otherwise draw a picture of a private file.
  bool allow_outside_buffers = false;
  /// Turns photographs upright as their EXIF data says. A calibrated camera needs the raw pixels.
  /// Models' textures are never turned.
  bool exif_orientation = true;
  /// Poses an animated model, in seconds. Without it, the model is at rest.
  std::optional<double> time{};
  /// Which of its animations, by name or number; by default the first.
  std::string animation{};
  /// Leaves out the maps that only lighting needs.
  bool base_maps_only = false;
  Limits limits{};
  Execution execution{};
  /// One of a glTF model's sets of materials (KHR_materials_variants), by name or number.
  std::string variant{};
  /// The layer, part or single channel to take from an EXR; by default, the finished picture.
  std::string layer{};
  /// Makes load_image() give the stored numbers as Encoding::data, whatever the file calls them.
  bool as_data = false;
  /// For the tiles of all that is read on demand. By default each file that is loaded gets one.
  std::optional<TileCache> cache{};
  /// Takes a TIFF's own overviews as its coarser levels. That is faster, but they may be stale, or
  /// poorly filtered.
  bool use_overviews = false;
  /// The file of lenses for a table of omega-phi-kappa poses; by default, one that is beside it.
  std::filesystem::path interior{};
  /// If set, every file comes from here and none from the disk, as from an archive or the network.
  /// It gives the bytes, or nothing if there is no such file. Names are those of the call, and what
  /// those files name, joined to their folders. It may be called from many threads at once, and
  /// more than once for a file.
  std::function<std::optional<std::vector<std::uint8_t>>(const std::filesystem::path&)> read_file{};
  /// For open_orthophoto(); by default, those that agree best with the GPS positions.
  std::optional<SurveyAxes> axes{};
};

/// Reads a scene file, or a glTF, GLB, OBJ, PLY, STL, OFF, 3MF, FBX or COLLADA model with its
/// materials and textures.
Scene load_scene(const std::filesystem::path& path, const LoadOptions& options = {});

/// Reads a file of views: images with depth or disparity, and their cameras.
Morpher load_views(const std::filesystem::path& path, const LoadOptions& options = {});

/// An object that is stored as views, for Morpher::composite().
struct ViewObject {
  std::shared_ptr<Morpher> views{};
  glm::dmat4 placement{1.0};
};

/// One of a model's animations. Its times are in seconds.
struct AnimationClip {
  std::string name{};
  double start = 0.0;
  double duration = 0.0;
};

/// All that a scene file holds.
struct SceneFile {
  Scene scene{};
  RenderOptions options{};
  /// Where it asks for other outputs to go, by the names of `weft render`'s flags.
  std::map<std::string, std::filesystem::path> outputs{};
  /// If projectors show numbered images, this loads those of a frame into the scene. It starts at
  /// frame 0. It gives no warnings, as it keeps none of the load's functions but `read_file`.
  std::function<void(Scene& scene, int frame)> show_frame{};
  std::vector<ViewObject> view_objects{};
  /// If it is a model, the names that LoadOptions::variant may take.
  std::vector<std::string> variants{};
  /// A model's animations. A scene file has one, if it leaves the time of any model's open.
  std::vector<AnimationClip> clips{};
  /// If there are clips, this poses `scene`, or a copy, without reading the file again. It sets the
  /// meshes and transforms of the objects that were loaded, and moves their lights and cameras;
  /// others may follow them. Outside a clip its ends hold.
  std::function<void(Scene& scene, std::size_t clip, double seconds)> pose{};
};

/// As load_scene(). A model keeps the `defaults`, and a scene file changes those that it names.
SceneFile load_scene_file(const std::filesystem::path& path, const LoadOptions& options = {},
                          const RenderOptions& defaults = {});

/// As load_scene_file(), from memory. The name's extension tells the format, unless it is a GLB.
/// Files that it names come from LoadOptions::read_file, and never from the disk.
SceneFile decode_scene(std::span<const std::uint8_t> bytes, const std::filesystem::path& name,
                       const LoadOptions& options = {}, const RenderOptions& defaults = {});

/// Reads a JSON file that holds one camera or a list of them, or any file that load_poses() does.
std::vector<Camera> load_cameras(const std::filesystem::path& path,
                                 const LoadOptions& options = {});
void save_camera(const std::filesystem::path& path, const Camera& camera);

/// A photograph's name, as its survey gives it, and the camera that took it.
struct PosedPhoto {
  std::string name{};
  Camera camera{};
};

/// Reads the cameras of COLMAP (a model's folder, or one of its files), OpenSfM, nerfstudio, or an
/// omega-phi-kappa table. They are for the pixels as stored, whatever EXIF says.
std::vector<PosedPhoto> load_poses(const std::filesystem::path& path,
                                   const LoadOptions& options = {});

/// As orthophoto(), from files: the photographs, any file that load_poses() reads, and heights such
/// as a GeoTIFF. Photos are matched to poses by name. Poses in another coordinate system than the
/// heights', which OpenSfM's are and a .prj may declare, need GDAL. The execution is `options`'s.
ImageSource open_orthophoto(std::span<const std::filesystem::path> photos,
                            const std::filesystem::path& poses,
                            const std::filesystem::path& heights, const OrthoOptions& options = {},
                            const LoadOptions& load_options = {});

/// Reads PNG, JPEG, WebP, TIFF, GIF, AVIF, HEIC, TGA, BMP, HDR, EXR, PFM or NumPy data, known by
/// its content. The image keeps its channels, depth, profile and metadata, with that of a world
/// file, .aux.xml or .msk beside it; 8- and 16-bit ones are marked as sRGB. It is Encoding::data if
/// it has more than four channels, or two of floats with no word of alpha.
Image load_image(const std::filesystem::path& path, const LoadOptions& options = {});

/// As load_image(), from memory.
Image decode_image(std::span<const std::uint8_t> bytes, const LoadOptions& options = {});

/// As load_image(), but the pixels are read when they are needed, so the file must stay as it is. A
/// TIFF is read by its own tiles or strips, and only those count against Limits::pixels.
ImageSource open_image(const std::filesystem::path& path, const LoadOptions& options = {});

/// The same colours without a profile, as a Texture or an Environment wants them.
Image to_srgb(Image image);
/// The same colours under another ICC profile, or as sRGB if that is empty. Data stays as it is.
ImageSource with_profile(ImageSource source, std::span<const std::uint8_t> profile);

/// Writes .png, .jpg, .webp, .tif, .exr, .pfm or .npy, as the extension says, converting only what
/// the format cannot hold. Only TIFF holds all metadata. An existing file is replaced only once the
/// new one is whole.
void save_image(const std::filesystem::path& path, const ImageView& image);

struct SaveOptions {
  /// From 1 to 100, for JPEG and WebP. Without it a JPEG has 92, and a WebP is lossless.
  std::optional<int> quality{};
  /// For TIFF: by deflate.
  bool compress = true;
  /// For TIFF: adds halvings down to one tile, as mapping tools want them.
  bool overviews = false;
  /// For a lazy image in any other format, which is read whole.
  Limits limits{};
  Execution execution{};
};
void save_image(const std::filesystem::path& path, const ImageView& image,
                const SaveOptions& options);
/// A .tif is written a tile at a time, and may be of any size.
void save_image(const std::filesystem::path& path, const ImageSource& source,
                const SaveOptions& options = {});

/// As save_image(), to memory. The format is an extension, such as "png".
std::vector<std::uint8_t> encode_image(std::string_view format, const ImageView& image,
                                       const SaveOptions& options = {});

/// Writes .npy as 32-bit integers, .exr or .tif as floats, or a picture with a colour for each id.
void save_ids(const std::filesystem::path& path, const IdImage& ids);

}  // namespace weft
