/* A source together with the pipeline that reads it. */
#pragma once

#include "daemon/pipeline/pipeline.h"

/* Starts as zeros. */
typedef struct {
    aw_source *source;
    aw_pipeline *pipeline;
} aw_input;

/* On failure nothing is left open. */
bool aw_input_open(aw_input *input, const aw_source_config *source, aw_pipeline_config pipeline,
                   aw_error *error);
void aw_input_close(aw_input *input);

/* Makes the pipeline, and first the source if that is missing too. */
bool aw_input_complete(aw_input *input, const aw_source_config *source, aw_pipeline_config pipeline,
                       aw_error *error);
