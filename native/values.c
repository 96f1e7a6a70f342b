/* Conversions between JavaScript values and C. */
#include <stdio.h>
#include <string.h>

#include "addon.h"
#include "libuv.h"

napi_value throw_type_error(napi_env env, const char *message) {
  napi_throw_type_error(env, "ERR_INVALID_ARG_TYPE", message);
  return NULL;
}

static bool expect(napi_env env, bool holds, const char *message) {
  if (!holds) throw_type_error(env, message);
  return holds;
}

bool read_arguments(napi_env env, napi_callback_info info, size_t count, napi_value *values) {
  size_t given = count;
  return expect(env, napi_get_cb_info(env, info, &given, values, NULL, NULL) == napi_ok && given >= count,
                "Too few arguments");
}

bool read_int32(napi_env env, napi_value value, int32_t *result) {
  return expect(env, napi_get_value_int32(env, value, result) == napi_ok, "Expected a number");
}

bool read_uint32(napi_env env, napi_value value, uint32_t *result) {
  return expect(env, napi_get_value_uint32(env, value, result) == napi_ok, "Expected a number");
}

static size_t element_size(napi_typedarray_type type) {
  switch (type) {
    case napi_int16_array:
    case napi_uint16_array:
      return 2;
    case napi_int32_array:
    case napi_uint32_array:
    case napi_float32_array:
      return 4;
    case napi_float64_array:
    case napi_bigint64_array:
    case napi_biguint64_array:
      return 8;
    default:
      return 1;
  }
}

bool read_bytes(napi_env env, napi_value value, byte_span *result) {
  napi_typedarray_type type;
  size_t count;

  if (napi_get_typedarray_info(env, value, &type, &count, &result->data, NULL, NULL) != napi_ok)
    return expect(env, false, "Expected a typed array");
  result->length = count * element_size(type);
  return true;
}

bool read_path(napi_env env, napi_value value, char *result, size_t size) {
  size_t length;

  return expect(env, napi_get_value_string_utf8(env, value, NULL, 0, &length) == napi_ok, "Expected a path") &&
         expect(env, length < size, "The path is too long") &&
         expect(env, napi_get_value_string_utf8(env, value, result, size, NULL) == napi_ok, "Expected a path") &&
         expect(env, strlen(result) == length, "The path holds a NUL character");
}

bool check_function(napi_env env, napi_value value) {
  napi_valuetype type;
  return expect(env, napi_typeof(env, value, &type) == napi_ok && type == napi_function, "Expected a function");
}

napi_value make_int32(napi_env env, int32_t number) {
  napi_value result = NULL;
  napi_create_int32(env, number, &result);
  return result;
}

static napi_value make_string(napi_env env, const char *text) {
  napi_value result = NULL;
  napi_create_string_utf8(env, text, NAPI_AUTO_LENGTH, &result);
  return result;
}

napi_value make_system_error(napi_env env, const char *syscall, int number) {
  char code[48], message[192];
  napi_value error = NULL;

  uv_err_name_r(-number, code, sizeof code);
  snprintf(message, sizeof message, "%s: %s, %s", code, strerror(number), syscall);
  if (napi_create_error(env, make_string(env, code), make_string(env, message), &error) != napi_ok) return NULL;
  napi_set_named_property(env, error, "errno", make_int32(env, -number));
  napi_set_named_property(env, error, "syscall", make_string(env, syscall));
  return error;
}

napi_value throw_system_error(napi_env env, const char *syscall, int number) {
  napi_throw(env, make_system_error(env, syscall, number));
  return NULL;
}

void call_back(napi_env env, napi_async_context context, napi_ref function, napi_value argument) {
  napi_value callback, thrown;

  if (argument && napi_get_reference_value(env, function, &callback) == napi_ok &&
      napi_make_callback(env, context, callback, callback, 1, &argument, NULL) == napi_pending_exception &&
      napi_get_and_clear_last_exception(env, &thrown) == napi_ok)
    napi_fatal_exception(env, thrown);
}
