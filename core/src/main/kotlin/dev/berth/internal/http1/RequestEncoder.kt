package dev.berth.internal.http1

import dev.berth.internal.bytes.encodeOpaque
import dev.berth.internal.http.RequestHead
import java.nio.ByteBuffer

/** The request line and fields (RFC 9112 §3), with the empty line. Text beyond ASCII goes out as UTF-8. */
internal fun encodeHead(head: RequestHead): ByteArray {
    val text = StringBuilder(TYPICAL_HEAD_SIZE)
    text.append(head.method).append(' ').append(head.target).append(' ').append(head.version).append("\r\n")
    for (index in 0 until head.headers.size) {
        text.append(head.headers.nameAt(index)).append(": ").append(head.headers.valueAt(index)).append("\r\n")
    }
    return encodeOpaque(text.append("\r\n").toString())
}

/** One chunk (RFC 9112 §7.1), and after it the last chunk if [isLast]. */
internal fun ByteBuffer.putChunk(bytes: ByteArray, offset: Int, length: Int, isLast: Boolean) {
    if (length > 0) put("${length.toString(16)}\r\n".toByteArray()).put(bytes, offset, length).put("\r\n".toByteArray())
    if (isLast) put("0\r\n\r\n".toByteArray())
}

private const val TYPICAL_HEAD_SIZE = 256
