/*
 * Turns the arguments of a Node-API function, [buffer, meta, buffer, meta, ...], into C structs.
 * Header-only, for C11 and C++17. Names that end in an underscore are private.
 *
 * To supply an allocator, define both NDPIPE_MALLOC and NDPIPE_FREE before including this file.
 */

#ifndef NDPIPE_ADDON_ARGUMENTS_H
#define NDPIPE_ADDON_ARGUMENTS_H

#include <node_api.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifndef NDPIPE_MALLOC
#define NDPIPE_MALLOC malloc
#define NDPIPE_FREE free
#endif

#define NDPIPE_MAX_DIMS 64
#define NDPIPE_FLAG_READONLY 4

/* The numbers are stdlib's. */
enum ndpipe_dtype {
  NDPIPE_BOOL = 0,
  NDPIPE_INT8 = 1,
  NDPIPE_UINT8 = 2,
  NDPIPE_UINT8C = 3,
  NDPIPE_INT16 = 4,
  NDPIPE_UINT16 = 5,
  NDPIPE_INT32 = 6,
  NDPIPE_UINT32 = 7,
  NDPIPE_INT64 = 8,
  NDPIPE_UINT64 = 9,
  NDPIPE_FLOAT16 = 10,
  NDPIPE_FLOAT32 = 11,
  NDPIPE_FLOAT64 = 12,
  NDPIPE_COMPLEX64 = 14,
  NDPIPE_COMPLEX128 = 15,
  NDPIPE_BINARY = 16
};

enum ndpipe_order { NDPIPE_ROW_MAJOR = 101, NDPIPE_COLUMN_MAJOR = 102 };

enum ndpipe_index_mode {
  NDPIPE_MODE_THROW = 1,
  NDPIPE_MODE_CLAMP = 2,
  NDPIPE_MODE_WRAP = 3,
  NDPIPE_MODE_NORMALIZE = 4
};

/* `data` belongs to JavaScript: use it only until the native function returns or calls back. */
struct ndpipe_ndarray {
  int16_t dtype;
  uint8_t *data; /* The start of the buffer. It may be NULL if `length` is 0. */
  int64_t ndims;
  int64_t *shape;
  int64_t *strides; /* In bytes. */
  int64_t offset;   /* In bytes, from `data` to the first element. */
  int8_t order;
  int8_t mode;
  int64_t nsubmodes;
  int8_t *submodes;
  int32_t flags;
  int64_t length; /* The number of elements. */
  int64_t bytes_per_element;
};

/* The size of an element, or 0 for a dtype that C cannot address. */
static inline int64_t ndpipe_bytes_per_element(int16_t dtype) {
  static const int8_t sizes[] = {1, 1, 1, 1, 2, 2, 4, 4, 8, 8, 2, 4, 8, 0, 8, 16, 1};
  return dtype >= 0 && dtype <= NDPIPE_BINARY ? sizes[dtype] : 0;
}

/* The address of the element at `subs`, or NULL if a subscript is out of range. */
static inline void *ndpipe_element(const struct ndpipe_ndarray *x, const int64_t *subs) {
  int64_t at = x->offset;
  if (x->length == 0) return NULL;
  for (int64_t dim = 0; dim < x->ndims; dim++) {
    if (subs[dim] < 0 || subs[dim] >= x->shape[dim]) return NULL;
    at += subs[dim] * x->strides[dim];
  }
  return x->data + at;
}

/* The address of element number `index`, counted in `order`, or NULL if it is out of range. */
static inline void *ndpipe_element_at(const struct ndpipe_ndarray *x, int64_t index, int8_t order) {
  int64_t at = x->offset;
  if (index < 0 || index >= x->length) return NULL;
  for (int64_t i = 0; i < x->ndims; i++) {
    int64_t dim = order == NDPIPE_COLUMN_MAJOR ? i : x->ndims - 1 - i;
    at += index % x->shape[dim] * x->strides[dim];
    index /= x->shape[dim];
  }
  return x->data + at;
}

static inline bool ndpipe_same_shape(const struct ndpipe_ndarray *a,
                                     const struct ndpipe_ndarray *b) {
  return a->ndims == b->ndims &&
         memcmp(a->shape, b->shape, (size_t)a->ndims * sizeof(int64_t)) == 0;
}

/* Frees `count` arrays and sets each to NULL. It skips those that are NULL already. */
static inline void ndpipe_free_arrays(struct ndpipe_ndarray *arrays[], int64_t count) {
  for (int64_t i = 0; i < count; i++) {
    if (arrays[i] != NULL) NDPIPE_FREE(arrays[i]);
    arrays[i] = NULL;
  }
}

/* What is wrong with an argument. `text` is NULL if nothing is. */
struct ndpipe_problem_ {
  napi_status (*create)(napi_env, napi_value, napi_value, napi_value *);
  const char *text;
};

static inline struct ndpipe_problem_ ndpipe_problem_of_(
    napi_status (*create)(napi_env, napi_value, napi_value, napi_value *), const char *text) {
  struct ndpipe_problem_ problem = {create, text};
  return problem;
}

#define NDPIPE_FINE_ ndpipe_problem_of_(NULL, NULL)
#define NDPIPE_TYPE_ERROR_(text) ndpipe_problem_of_(napi_create_type_error, text)
#define NDPIPE_RANGE_ERROR_(text) ndpipe_problem_of_(napi_create_range_error, text)
#define NDPIPE_TRY_(call)                   \
  do {                                      \
    napi_status status_ = (call);           \
    if (status_ != napi_ok) return status_; \
  } while (0)

/* Copies the next field of the metadata, where nothing is aligned. */
static inline void ndpipe_take_(const uint8_t **from, void *to, size_t size) {
  memcpy(to, *from, size);
  *from += size;
}

static inline bool ndpipe_is_mode_(int8_t mode) {
  return mode >= NDPIPE_MODE_THROW && mode <= NDPIPE_MODE_NORMALIZE;
}

/*
 * The metadata is: little-endian (1 byte), dtype (2), ndims (8), shape (8 each), strides (8 each),
 * offset (8), order (1), mode (1), nsubmodes (8), submodes (1 each), flags (4).
 */
static inline struct ndpipe_problem_ ndpipe_parse_(const uint8_t *meta, size_t size,
                                                   struct ndpipe_ndarray **result) {
  const uint16_t one = 1;
  const size_t fixed = 33;
  int16_t dtype;
  int64_t ndims;
  if (size < fixed) return NDPIPE_RANGE_ERROR_("the metadata is too short");
  if (*meta++ != *(const uint8_t *)&one) {
    return NDPIPE_RANGE_ERROR_("the metadata is inconsistent: it is in another byte order");
  }
  ndpipe_take_(&meta, &dtype, sizeof dtype);
  ndpipe_take_(&meta, &ndims, sizeof ndims);
  if (ndims < 0 || ndims > NDPIPE_MAX_DIMS) {
    return NDPIPE_RANGE_ERROR_("the metadata is inconsistent: ndims is not from 0 to 64");
  }
  const size_t list = (size_t)ndims * sizeof(int64_t);
  if (size < fixed + 2 * list) return NDPIPE_RANGE_ERROR_("the metadata is too short for its ndims");
  const size_t nsubmodes = size - fixed - 2 * list;

  /* One allocation holds the struct and its three lists. */
  struct ndpipe_ndarray *x =
      (struct ndpipe_ndarray *)NDPIPE_MALLOC(sizeof *x + 2 * list + nsubmodes);
  if (x == NULL) return ndpipe_problem_of_(napi_create_error, "failed to allocate memory");
  *result = x;
  x->dtype = dtype;
  x->ndims = ndims;
  x->bytes_per_element = ndpipe_bytes_per_element(dtype);
  x->shape = (int64_t *)(x + 1);
  x->strides = x->shape + ndims;
  x->submodes = (int8_t *)(x->strides + ndims);
  ndpipe_take_(&meta, x->shape, 2 * list);
  ndpipe_take_(&meta, &x->offset, sizeof x->offset);
  ndpipe_take_(&meta, &x->order, sizeof x->order);
  ndpipe_take_(&meta, &x->mode, sizeof x->mode);
  ndpipe_take_(&meta, &x->nsubmodes, sizeof x->nsubmodes);
  ndpipe_take_(&meta, x->submodes, nsubmodes);
  ndpipe_take_(&meta, &x->flags, sizeof x->flags);

  if (x->nsubmodes != (int64_t)nsubmodes) {
    return NDPIPE_RANGE_ERROR_("the metadata is too short or too long for its submodes");
  }
  if (x->bytes_per_element == 0) {
    return NDPIPE_TYPE_ERROR_("the metadata has a dtype that is generic or unknown");
  }
  bool known = (x->order == NDPIPE_ROW_MAJOR || x->order == NDPIPE_COLUMN_MAJOR) &&
               ndpipe_is_mode_(x->mode);
  for (size_t i = 0; i < nsubmodes; i++) known = known && ndpipe_is_mode_(x->submodes[i]);
  if (!known) return NDPIPE_RANGE_ERROR_("the metadata is inconsistent: unknown order or mode");
  return NDPIPE_FINE_;
}

/* Sets `length`. */
static inline struct ndpipe_problem_ ndpipe_count_(struct ndpipe_ndarray *x) {
  x->length = 1;
  for (int64_t dim = 0; dim < x->ndims; dim++) {
    if (x->shape[dim] < 0) return NDPIPE_RANGE_ERROR_("the metadata has a negative size");
    if (x->shape[dim] == 0) x->length = 0;
  }
  for (int64_t dim = 0; dim < x->ndims && x->length > 0; dim++) {
    if (x->shape[dim] > INT64_MAX / x->length) {
      return NDPIPE_RANGE_ERROR_("the metadata has a shape with too many elements");
    }
    x->length *= x->shape[dim];
  }
  return NDPIPE_FINE_;
}

/* Whether every element lies within `size` bytes. Counting down the room left cannot overflow. */
static inline bool ndpipe_is_inside_(const struct ndpipe_ndarray *x, int64_t size) {
  if (x->offset < 0 || x->offset > size - x->bytes_per_element) return false;
  uint64_t below = (uint64_t)x->offset;
  uint64_t above = (uint64_t)(size - x->bytes_per_element - x->offset);
  for (int64_t dim = 0; dim < x->ndims; dim++) {
    const int64_t stride = x->strides[dim];
    const uint64_t steps = (uint64_t)x->shape[dim] - 1;
    const uint64_t distance = stride < 0 ? 0 - (uint64_t)stride : (uint64_t)stride;
    uint64_t *room = stride < 0 ? &below : &above;
    if (steps > 0 && distance > *room / steps) return false;
    *room -= distance * steps;
  }
  return true;
}

/* The size of one slot of a typed array, if that kind can hold `dtype`. Bytes can hold any. */
static inline int64_t ndpipe_slot_size_(napi_typedarray_type type, int16_t dtype) {
  static const int8_t dtypes[] = {NDPIPE_INT8,    NDPIPE_UINT8, NDPIPE_UINT8C, NDPIPE_INT16,
                                  NDPIPE_UINT16,  NDPIPE_INT32, NDPIPE_UINT32, NDPIPE_FLOAT32,
                                  NDPIPE_FLOAT64, NDPIPE_INT64, NDPIPE_UINT64, NDPIPE_FLOAT16};
  if ((size_t)type >= sizeof dtypes) return 0;
  const int16_t own = dtypes[type];
  const bool holds = own == dtype || own == NDPIPE_UINT8 ||
                     (own == NDPIPE_UINT16 && dtype == NDPIPE_FLOAT16) ||
                     (own == NDPIPE_FLOAT32 && dtype == NDPIPE_COMPLEX64) ||
                     (own == NDPIPE_FLOAT64 && dtype == NDPIPE_COMPLEX128);
  return holds ? ndpipe_bytes_per_element(own) : 0;
}

static inline struct ndpipe_problem_ ndpipe_check_buffer_(const struct ndpipe_ndarray *x,
                                                          napi_typedarray_type type, size_t slots) {
  const int64_t slot = ndpipe_slot_size_(type, x->dtype);
  if (slot == 0) return NDPIPE_TYPE_ERROR_("the buffer does not match the dtype in the metadata");
  if (x->length == 0) return NDPIPE_FINE_;
  if (!ndpipe_is_inside_(x, (int64_t)slots * slot)) {
    return NDPIPE_RANGE_ERROR_("the layout reaches outside the buffer");
  }
  const bool is_complex = x->dtype == NDPIPE_COMPLEX64 || x->dtype == NDPIPE_COMPLEX128;
  const int64_t alignment = x->bytes_per_element / (is_complex ? 2 : 1);
  bool aligned = (uintptr_t)(x->data + x->offset) % (uintptr_t)alignment == 0;
  for (int64_t dim = 0; dim < x->ndims; dim++) aligned = aligned && x->strides[dim] % alignment == 0;
  return aligned ? NDPIPE_FINE_ : NDPIPE_RANGE_ERROR_("the layout is not aligned for the dtype");
}

/* Reads one pair of arguments. Whatever happens, the caller frees `*result`. */
static inline napi_status ndpipe_read_pair_(napi_env env, const napi_value *pair, bool is_output,
                                            struct ndpipe_ndarray **result,
                                            struct ndpipe_problem_ *problem) {
  bool is_typed_array, is_data_view, is_detached;
  NDPIPE_TRY_(napi_is_typedarray(env, pair[0], &is_typed_array));
  NDPIPE_TRY_(napi_is_dataview(env, pair[1], &is_data_view));
  if (!is_typed_array || !is_data_view) {
    *problem = NDPIPE_TYPE_ERROR_(is_typed_array ? "the metadata must be a DataView"
                                                 : "the buffer must be a typed array");
    return napi_ok;
  }

  /*
   * A Node whose V8 has Float16Array, but whose Node-API has no name for it, leaves `type` as it is
   * and sets the rest. That is the one kind it can lack, and 11 is the number it has since been given.
   */
  napi_typedarray_type type = (napi_typedarray_type)11;
  napi_value memory;
  size_t slots, meta_size;
  void *data, *meta;
  NDPIPE_TRY_(napi_get_typedarray_info(env, pair[0], &type, &slots, &data, &memory, NULL));
  NDPIPE_TRY_(napi_is_detached_arraybuffer(env, memory, &is_detached));
  NDPIPE_TRY_(napi_get_dataview_info(env, pair[1], &meta_size, &meta, NULL, NULL));

  *problem = is_detached ? NDPIPE_TYPE_ERROR_("the buffer is detached")
                         : ndpipe_parse_((const uint8_t *)meta, meta_size, result);
  if (problem->text != NULL) return napi_ok;
  (*result)->data = (uint8_t *)data;
  *problem = ndpipe_count_(*result);
  if (problem->text == NULL) *problem = ndpipe_check_buffer_(*result, type, slots);
  if (problem->text == NULL && is_output && ((*result)->flags & NDPIPE_FLAG_READONLY)) {
    *problem = NDPIPE_TYPE_ERROR_("the array is read-only");
  }
  return napi_ok;
}

static inline napi_status ndpipe_report_(napi_env env, struct ndpipe_problem_ problem,
                                         const char *where, napi_value *err) {
  char text[160];
  napi_value message;
  snprintf(text, sizeof text, "%s: %s", where, problem.text);
  NDPIPE_TRY_(napi_create_string_utf8(env, text, NAPI_AUTO_LENGTH, &message));
  return problem.create(env, NULL, message, err);
}

/*
 * Validates `argv` and fills `arrays`.
 *
 * nargs   The number of values in `argv`: two for each array.
 * nin     The number of input arrays. They come first, and the rest are outputs.
 * arrays  Room for nargs / 2 pointers. Free them with ndpipe_free_arrays.
 * err     Set to NULL, or to an error to throw, which names the input or output by its position,
 *         counted from 0.
 *
 * Returns napi_ok unless Node-API itself fails. After any failure, every pointer in `arrays` is
 * NULL and nothing needs freeing.
 */
static inline napi_status ndpipe_addon_arguments(napi_env env, const napi_value *argv,
                                                 int64_t nargs, int64_t nin,
                                                 struct ndpipe_ndarray *arrays[], napi_value *err) {
  const int64_t count = nargs / 2;
  *err = NULL;
  for (int64_t i = 0; i < count; i++) arrays[i] = NULL;
  if (nargs < 0 || nargs % 2 != 0 || nin < 0 || nin > count) {
    return ndpipe_report_(env, NDPIPE_RANGE_ERROR_("nargs must be even and at least twice nin"),
                          "ndpipe_addon_arguments", err);
  }
  for (int64_t i = 0; i < count; i++) {
    struct ndpipe_problem_ problem = NDPIPE_FINE_;
    const napi_status status = ndpipe_read_pair_(env, argv + 2 * i, i >= nin, arrays + i, &problem);
    if (status == napi_ok && problem.text == NULL) continue;
    ndpipe_free_arrays(arrays, count);
    if (status != napi_ok) return status;
    char where[32];
    snprintf(where, sizeof where, "%s %lld", i < nin ? "input" : "output",
             (long long)(i < nin ? i : i - nin));
    return ndpipe_report_(env, problem, where, err);
  }
  return napi_ok;
}

#undef NDPIPE_FINE_
#undef NDPIPE_TYPE_ERROR_
#undef NDPIPE_RANGE_ERROR_
#undef NDPIPE_TRY_

#endif
