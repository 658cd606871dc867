// Gives glibc's 64-bit integers the types that they have on macOS. There uint64_t is
// `unsigned long long` and size_t is `unsigned long`, so std::min of one and the other is an error.
#pragma once

#define _BITS_STDINT_INTN_H
typedef signed char int8_t;
typedef short int16_t;
typedef int int32_t;
typedef long long int64_t;

#define _BITS_STDINT_UINTN_H
typedef unsigned char uint8_t;
typedef unsigned short uint16_t;
typedef unsigned uint32_t;
typedef unsigned long long uint64_t;

#include <stdint.h>

// UINT64_MAX and its kin are written with these.
#undef __INT64_C
#undef __UINT64_C
#undef INT64_C
#undef UINT64_C
#define __INT64_C(number) number##LL
#define __UINT64_C(number) number##ULL
#define INT64_C(number) number##LL
#define UINT64_C(number) number##ULL

static_assert(__is_same(decltype(UINT64_MAX), uint64_t) && !__is_same(uint64_t, __SIZE_TYPE__));
