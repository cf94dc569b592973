package dev.berth.internal.http2

import dev.berth.internal.bytes.position
import dev.berth.internal.settings.CallOptions
import java.io.ByteArrayOutputStream
import java.nio.ByteBuffer

/** Joins a HEADERS frame and its CONTINUATION frames (RFC 9113 §4.3), within limits on their size and number. */
internal class HeaderBlock(first: Frame, stream: Http2Stream?) {
    private val streamId = first.streamId
    private var gathered: ByteArrayOutputStream? = null
    private var fragments = 0

    val options: CallOptions = stream?.options ?: CallOptions.DEFAULT
    val endsStream: Boolean = first.has(Flag.END_STREAM)
    var wireSize: Int = 0
        private set

    /** The whole block, once [frame] has ended it. */
    fun add(frame: Frame, fragment: ByteBuffer): ByteBuffer? {
        if (frame.streamId != streamId) throw protocolError("a header block is continued on another stream")
        wireSize += FRAME_HEADER_SIZE + frame.size
        // Passing this ends the whole connection, so one call's small limit must not lower it.
        val maxSize = maxOf(options.maxHeadBytes, CallOptions.DEFAULT.maxHeadBytes)
        if (wireSize > maxSize || ++fragments > maxSize / SMALLEST_AVERAGE_FRAGMENT) {
            throw ConnectionError(ErrorCode.ENHANCE_YOUR_CALM, "a header block is too long for maxHeadBytes, $maxSize")
        }
        val isLast = frame.has(Flag.END_HEADERS)
        if (isLast && gathered == null) return fragment
        val all = gathered ?: ByteArrayOutputStream().also { gathered = it }
        all.write(fragment.array(), fragment.arrayOffset() + fragment.position, fragment.remaining())
        return if (isLast) ByteBuffer.wrap(all.toByteArray()) else null
    }

    private companion object {
        const val SMALLEST_AVERAGE_FRAGMENT = 1024
    }
}
