/* abs(x, xMeta, out, outMeta) for float64 and float32 arrays of any layout. */

#include <math.h>
#include <ndpipe/addon_arguments.h>

/* Returns what is wrong with the arrays, or NULL. */
static const char *strided_abs(const struct ndpipe_ndarray *x, const struct ndpipe_ndarray *out) {
  if (x->dtype != out->dtype || (x->dtype != NDPIPE_FLOAT64 && x->dtype != NDPIPE_FLOAT32)) {
    return "abs: the arrays must both be float64 or both be float32";
  }
  if (!ndpipe_same_shape(x, out)) return "abs: the arrays must have the same shape";
  for (int64_t i = 0; i < x->length; i++) {
    const void *from = ndpipe_element_at(x, i, out->order);
    void *to = ndpipe_element_at(out, i, out->order);
    if (x->dtype == NDPIPE_FLOAT64) {
      *(double *)to = fabs(*(const double *)from);
    } else {
      *(float *)to = fabsf(*(const float *)from);
    }
  }
  return NULL;
}

static napi_value call_abs(napi_env env, napi_callback_info info) {
  size_t argc = 4;
  napi_value argv[4], err;
  struct ndpipe_ndarray *arrays[2];
  /* Missing arguments arrive as undefined, and are reported like any other bad ones. */
  if (napi_get_cb_info(env, info, &argc, argv, NULL, NULL) != napi_ok ||
      ndpipe_addon_arguments(env, argv, 4, 1, arrays, &err) != napi_ok) {
    napi_throw_error(env, NULL, "abs: Node-API failed");
  } else if (err != NULL) {
    napi_throw(env, err);
  } else {
    const char *problem = strided_abs(arrays[0], arrays[1]);
    ndpipe_free_arrays(arrays, 2);
    if (problem != NULL) napi_throw_type_error(env, NULL, problem);
  }
  return NULL;
}

NAPI_MODULE_INIT() {
  napi_value function;
  if (napi_create_function(env, "abs", NAPI_AUTO_LENGTH, call_abs, NULL, &function) != napi_ok ||
      napi_set_named_property(env, exports, "abs", function) != napi_ok) {
    return NULL;
  }
  return exports;
}
