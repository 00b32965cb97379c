/* Keeps texts for as long as settings may point to them. A pool starts as NULL. */
#pragma once

typedef struct aw_text_pool aw_text_pool;

/* Returns the pool's copy, or NULL if memory runs out. Equal texts share one, which keeps any
 * number of reloads from growing the pool. */
const char *aw_text_pool_keep(aw_text_pool **pool, const char *text);

void aw_text_pool_free(aw_text_pool *pool);
