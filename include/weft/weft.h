#pragma once

// All of weft::weft. Files are in weft/io.h.

#include "weft/camera.h"
#include "weft/error.h"
#include "weft/execution.h"
#include "weft/image.h"
#include "weft/mapping.h"
#include "weft/mesh.h"
#include "weft/metadata.h"
#include "weft/morph.h"
#include "weft/patch.h"
#include "weft/renderer.h"
#include "weft/scene.h"
#include "weft/shader.h"
#include "weft/source.h"
#include "weft/survey.h"
#include "weft/texture.h"
#include "weft/warp.h"
