package dev.berth.internal.websocket

import dev.berth.internal.http.Fault
import dev.berth.internal.http.limitFault
import dev.berth.internal.http.protocolFault
import dev.berth.websocket.CloseStatus
import java.io.IOException
import java.nio.ByteBuffer

internal const val FIN = 0x80
internal const val COMPRESSED = 0x40
internal const val MASKED = 0x80
internal const val MAX_CONTROL_BYTES = 125
internal const val LENGTH_16 = 126
internal const val LENGTH_64 = 127

/** RFC 6455 §5.2. */
internal enum class Opcode(val code: Int) {
    CONTINUATION(0),
    TEXT(1),
    BINARY(2),
    CLOSE(8),
    PING(9),
    PONG(10),
    ;

    val isControl: Boolean get() = code >= 8
}

/** RFC 6455 §7.4.1. */
internal object CloseCode {
    const val NORMAL = 1000
    const val GOING_AWAY = 1001
    const val PROTOCOL_ERROR = 1002
    const val ABSENT = 1005
    const val INVALID_DATA = 1007
    const val POLICY_VIOLATION = 1008
    const val TOO_BIG = 1009
    const val INTERNAL_ERROR = 1011

    /** 1012 to 1014 were registered after the RFC. */
    fun mayBeSent(code: Int): Boolean = code in 1000..1003 || code in 1007..1014 || code in 3000..4999
}

/** The server did what ends the connection, and is told so by [code]. */
internal class Violation(val fault: Fault, val code: Int) : IOException(fault.message)

internal fun violation(message: String, code: Int = CloseCode.PROTOCOL_ERROR): Nothing =
    throw Violation(protocolFault(message), code)

internal fun excess(message: String, code: Int = CloseCode.TOO_BIG): Nothing =
    throw Violation(limitFault(message), code)

/** A client's frame, whose first byte is [start] (RFC 6455 §5.2, §5.3). */
internal fun encodeFrame(start: Int, payload: ByteArray, mask: ByteArray): ByteArray {
    val lengthBytes = when {
        payload.size < LENGTH_16 -> 0
        payload.size <= 0xFFFF -> Short.SIZE_BYTES
        else -> Long.SIZE_BYTES
    }
    val payloadAt = 2 + lengthBytes + mask.size
    val frame = ByteArray(payloadAt + payload.size)
    val header = ByteBuffer.wrap(frame).put(start.toByte())
    when (lengthBytes) {
        0 -> header.put((MASKED or payload.size).toByte())
        Short.SIZE_BYTES -> header.put((MASKED or LENGTH_16).toByte()).putShort(payload.size.toShort())
        else -> header.put((MASKED or LENGTH_64).toByte()).putLong(payload.size.toLong())
    }
    header.put(mask)
    for (at in payload.indices) frame[payloadAt + at] = (payload[at].toInt() xor mask[at and 3].toInt()).toByte()
    return frame
}

/** RFC 6455 §5.5.1. */
internal fun closePayload(code: Int, reason: String = ""): ByteArray {
    require(CloseCode.mayBeSent(code)) { "A close code is 1000 to 1003, 1007 to 1014 or 3000 to 4999, but not $code" }
    val text = encodeUtf8(reason)
    require(text.size <= MAX_CONTROL_BYTES - 2) { "A close reason has at most 123 bytes, but this has ${text.size}" }
    return byteArrayOf((code shr 8).toByte(), code.toByte()) + text
}

internal fun parseClose(payload: ByteArray): CloseStatus {
    if (payload.isEmpty()) return CloseStatus(CloseCode.ABSENT, "")
    if (payload.size == 1) violation("A close frame has half a code")
    val code = ByteBuffer.wrap(payload).short.toUShort().toInt()
    if (!CloseCode.mayBeSent(code)) violation("The server closed with $code, which is no code that may be sent")
    return CloseStatus(code, decodeUtf8(payload, "The reason for closing", from = 2))
}
