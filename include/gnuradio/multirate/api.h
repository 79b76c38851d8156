#pragma once

#define MULTIRATE_API __attribute__((visibility("default")))
