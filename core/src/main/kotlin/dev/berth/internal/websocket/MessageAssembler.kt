package dev.berth.internal.websocket

import java.io.ByteArrayOutputStream

/** Joins the data frames of a message, within its limits. Memory grows with what arrives, not with what is claimed. */
internal class MessageAssembler(
    private val maxBytes: Int,
    private val maxFragments: Int,
    private val inflater: MessageInflater?,
) {
    private var opcode: Opcode? = null
    private var inflating: MessageInflater? = null
    private var content = ByteArrayOutputStream()
    private var fragments = 0
    private var wireAllowance = 0L

    fun beginFrame(frame: Opcode, isCompressed: Boolean, length: Long) {
        if (frame != Opcode.CONTINUATION) begin(frame, isCompressed)
        if (opcode == null) violation("A continuation frame continues no message")
        if (fragments++ == maxFragments) excess("A message has more than maxFragments, $maxFragments frames")
        if (length > wireAllowance) tooLarge()
        wireAllowance -= length
    }

    fun append(bytes: ByteArray, offset: Int, length: Int) {
        inflating?.inflate(bytes, offset, length, ::keep) ?: keep(bytes, offset, length)
    }

    fun finish(): Incoming {
        inflating?.finish()
        val whole = Incoming(checkNotNull(opcode), content.toByteArray())
        opcode = null
        content = ByteArrayOutputStream()
        return whole
    }

    private fun begin(frame: Opcode, isCompressed: Boolean) {
        if (opcode != null) violation("A message began within another")
        if (isCompressed && inflater == null) violation("A frame has a reserved bit set")
        opcode = frame
        inflating = inflater.takeIf { isCompressed }
        fragments = 0
        // Deflating can make data somewhat larger, but blocks that inflate to nothing must not go on for ever.
        wireAllowance = if (isCompressed) 2L * maxBytes + 1024 else maxBytes.toLong()
    }

    private fun keep(bytes: ByteArray, offset: Int, length: Int) {
        if (length > maxBytes - content.size()) tooLarge()
        content.write(bytes, offset, length)
    }

    private fun tooLarge(): Nothing = excess("A message is larger than maxMessageBytes, $maxBytes bytes")
}
