/* Shows tests what ndpipe_addon_arguments makes of its arguments, and what it leaves allocated. */

#include <stdlib.h>

static int live = 0;
static int allowed = -1;

static void *counted_malloc(size_t size) {
  if (allowed-- == 0) return NULL;
  live++;
  return malloc(size);
}

static void counted_free(void *memory) {
  live--;
  free(memory);
}

#define NDPIPE_MALLOC counted_malloc
#define NDPIPE_FREE counted_free
#include <ndpipe/addon_arguments.h>

static void push(napi_env env, napi_value list, int64_t number) {
  uint32_t length;
  napi_value value;
  napi_get_array_length(env, list, &length);
  napi_create_int64(env, number, &value);
  napi_set_element(env, list, length, value);
}

/* The fields, then the last byte of the element at the highest subscripts, or -1 if there is none. */
static void describe(napi_env env, napi_value list, const struct ndpipe_ndarray *x) {
  const int64_t fields[] = {x->dtype, x->length, x->offset, x->order, x->mode, x->flags};
  int64_t last[NDPIPE_MAX_DIMS];
  for (size_t i = 0; i < sizeof fields / sizeof *fields; i++) push(env, list, fields[i]);
  for (int64_t i = 0; i < x->ndims; i++) push(env, list, (last[i] = x->shape[i] - 1) + 1);
  for (int64_t i = 0; i < x->ndims; i++) push(env, list, x->strides[i]);
  for (int64_t i = 0; i < x->nsubmodes; i++) push(env, list, x->submodes[i]);
  const uint8_t *element = (const uint8_t *)ndpipe_element(x, last);
  if (element != ndpipe_element_at(x, x->length - 1, x->order)) abort();
  if (ndpipe_element_at(x, x->length, x->order) != NULL) abort();
  push(env, list, element ? element[x->bytes_per_element - 1] : -1);
}

/* probe(nin, allocationsAllowed, buffer, meta, ...) returns the error or the descriptions. */
static napi_value probe(napi_env env, napi_callback_info info) {
  size_t argc = 10;
  napi_value argv[10], err, list;
  struct ndpipe_ndarray *arrays[4];
  int32_t nin;
  napi_get_cb_info(env, info, &argc, argv, NULL, NULL);
  napi_get_value_int32(env, argv[0], &nin);
  napi_get_value_int32(env, argv[1], &allowed);
  const int64_t nargs = (int64_t)argc - 2;
  if (ndpipe_addon_arguments(env, argv + 2, nargs, nin, arrays, &err) != napi_ok) abort();
  napi_create_array(env, &list);
  for (int64_t i = 0; i < nargs / 2; i++) {
    if ((arrays[i] == NULL) != (err != NULL)) abort();
    if (err == NULL) describe(env, list, arrays[i]);
  }
  if (err == NULL) ndpipe_free_arrays(arrays, nargs / 2);
  if (live != 0) abort();
  return err ? err : list;
}

NAPI_MODULE_INIT() {
  napi_value function;
  (void)exports;
  napi_create_function(env, "probe", NAPI_AUTO_LENGTH, probe, NULL, &function);
  return function;
}
