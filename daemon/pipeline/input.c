#include "daemon/pipeline/input.h"

bool aw_input_complete(aw_input *input, const aw_source_config *source, aw_pipeline_config pipeline,
                       aw_error *error)
{
    if (!input->source)
        input->source = aw_source_open(source, error);
    if (input->source)
        input->pipeline = aw_pipeline_create(&pipeline, source, input->source, error);
    return input->pipeline != NULL;
}

bool aw_input_open(aw_input *input, const aw_source_config *source, aw_pipeline_config pipeline,
                   aw_error *error)
{
    *input = (aw_input){0};
    if (!aw_input_complete(input, source, pipeline, error))
        aw_input_close(input);
    return input->pipeline != NULL;
}

void aw_input_close(aw_input *input)
{
    aw_pipeline_destroy(input->pipeline);
    aw_source_close(input->source);
    *input = (aw_input){0};
}
