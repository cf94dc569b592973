package dev.berth.internal.bytes

internal const val HEX = 16

/** In lower case. The standard library's `toHexString` is stable only from Kotlin 2.2. */
internal fun ByteArray.toHex(): String = joinToString("") { it.toUByte().toString(HEX).padStart(2, '0') }
