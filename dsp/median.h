#pragma once

/* The middle of one value or more, or the upper of two. Sorts them. */
float aw_median(float *values, int count);
