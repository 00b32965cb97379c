#pragma once

/* Of an array's items. */
#define AW_COUNT(array) (sizeof(array) / sizeof((array)[0]))
