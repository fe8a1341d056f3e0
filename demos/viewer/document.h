#pragma once

#include <SDL.h>

#include <glm/vec2.hpp>
#include <memory>

#include "viewer/viewer.h"

namespace weft::viewer {

/// A movement of the mouse with a button down, in pixels.
struct Drag {
  glm::dvec2 from, to;
  /// It is the left button, without Shift.
  bool plain;
  bool begins;
};

/// What the window does for a document.
struct Services {
  Execution execution;
  /// Shows the dialog, and later calls `use` if a file is chosen.
  std::function<void(const std::string& title, std::function<void(const std::string&)> use)>
      choose_file;
  std::function<Image(const std::string& path)> load_image;
  /// Says in the panel what `work` returns, or what it throws.
  std::function<void(const std::function<std::string()>& work)> report;
  /// In pixels from the left.
  double panel_edge;
};

/// The first of weft-1.EXT, weft-2.EXT and so on that is free.
std::string free_name(const std::string& extension);

/// What the window shows. It has two sets of settings, for side 0 and side 1. Functions that return
/// bool say whether the picture has changed.
class Document {
 public:
  virtual ~Document() = default;

  virtual void draw(int side, const ImageSpan& target) = 0;
  /// While two sides are compared, each must be drawn just as its settings say.
  virtual void set_compared(bool /*compared*/) {}
  /// Returns whether it has a use for a file that is dropped on it, which else replaces it.
  virtual bool take(const std::string& /*path*/) { return false; }
  /// Its part of the panel.
  virtual bool panel(int side) = 0;
  /// Draws ImGui's shapes over the picture. The mouse is in pixels.
  virtual void annotate(int side, glm::dvec2 mouse, float density) = 0;
  /// The side's settings, in a few words.
  [[nodiscard]] virtual std::string summary(int side) const = 0;
  /// A line for each key or gesture, and a tab before its meaning.
  [[nodiscard]] virtual std::string help() const = 0;

  virtual bool key(int side, SDL_Keycode key) = 0;
  virtual bool drag(const Drag& drag) = 0;
  virtual bool scroll(double /*steps*/, glm::dvec2 /*mouse*/) { return false; }
  /// For what moves by itself, or while keys are held.
  virtual bool advance(double /*seconds*/) { return false; }

  /// It has work in hand, so advance() must be called though nothing happens.
  [[nodiscard]] virtual bool busy() const { return false; }
  /// The last picture had stand-ins for what was not ready.
  [[nodiscard]] virtual bool coarse() const { return false; }
};

std::unique_ptr<Document> scene_document(Model model, const Services& services);
std::unique_ptr<Document> image_document(Image image, const Services& services);
std::unique_ptr<Document> roam_document(Imagery imagery, const Execution& execution);

}  // namespace weft::viewer
