#pragma once

#define CMAESD_VERSION "0.1.0"
