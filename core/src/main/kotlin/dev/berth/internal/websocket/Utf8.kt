package dev.berth.internal.websocket

import kotlinx.coroutines.flow.Flow
import kotlinx.coroutines.flow.flow

private const val HALF_A_PAIR = "The text holds half a surrogate pair, which UTF-8 cannot carry"

internal fun encodeUtf8(text: String): ByteArray = try {
    text.encodeToByteArray(throwOnInvalidSequence = true)
} catch (cause: CharacterCodingException) {
    throw IllegalArgumentException(HALF_A_PAIR, cause)
}

/** A surrogate pair may be split between two of the [fragments]. */
internal fun encodeUtf8(fragments: Flow<String>): Flow<ByteArray> = flow {
    var held = ""
    fragments.collect { fragment ->
        val text = held + fragment
        held = if (text.lastOrNull()?.isHighSurrogate() == true) text.takeLast(1) else ""
        emit(encodeUtf8(text.dropLast(held.length)))
    }
    require(held.isEmpty()) { HALF_A_PAIR }
}

/** RFC 6455 §8.1. */
internal fun decodeUtf8(bytes: ByteArray, what: String, from: Int = 0): String = try {
    bytes.decodeToString(from, throwOnInvalidSequence = true)
} catch (_: CharacterCodingException) {
    violation("$what is not valid UTF-8", CloseCode.INVALID_DATA)
}
