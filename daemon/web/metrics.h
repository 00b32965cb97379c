/* /metrics, in Prometheus's text format. docs/metrics.md lists them. */
#pragma once

#include "daemon/web/site.h"

aw_reply aw_metrics(const aw_site *site);
