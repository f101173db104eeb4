#include "station/web/page.hpp"
