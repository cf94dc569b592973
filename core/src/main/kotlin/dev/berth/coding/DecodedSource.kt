package dev.berth.coding

import dev.berth.message.BodySource
import dev.berth.message.Fault
import dev.berth.message.HttpException
import dev.berth.message.Pace
import dev.berth.message.ResponseHead
import dev.berth.message.limitFault
import dev.berth.message.position
import dev.berth.message.summary
import java.nio.ByteBuffer

/** The body of [head] with one coding undone. It decodes no more than is asked for, so a bomb costs no memory. */
internal class DecodedSource(
    private val encoded: BodySource,
    private val head: ResponseHead,
    private val newDecoder: () -> Decoder,
) : BodySource {
    private val pace = Pace()
    private var input = ByteBuffer.allocate(0)
    private var decoder: Decoder? = null
    private var takenSinceOutput = 0
    private var isFinished = false
    private var isClosed = false

    override val length: Long? get() = null

    override suspend fun read(into: ByteArray, offset: Int, length: Int): Int {
        val output = ByteBuffer.wrap(into, offset, length)
        while (!isFinished) {
            pace.step()
            val unread = input.remaining()
            // No decoder is made for an empty body, which is whole whatever its coding.
            if (unread > 0 || decoder != null) decoding { it.decode(input, output) }
            if (output.position > offset) {
                takenSinceOutput = 0
                return output.position - offset
            }
            takenSinceOutput += unread - input.remaining()
            if (takenSinceOutput > MAX_INPUT_WITHOUT_OUTPUT) {
                fail(limitFault("The body has over $MAX_INPUT_WITHOUT_OUTPUT bytes in a row that decode to nothing"))
            }
            if (input.remaining() == unread) refill()
        }
        return -1
    }

    override suspend fun discard() {
        closeDecoder()
        encoded.discard()
    }

    override fun close() {
        closeDecoder()
        encoded.close()
    }

    private suspend fun refill() {
        if (input.hasRemaining()) decoding { error("the decoder takes no more input") }
        val block = if (input.capacity() == 0) ByteArray(INPUT_SIZE) else input.array()
        val count = encoded.read(block, 0, block.size)
        if (count >= 0) {
            input = ByteBuffer.wrap(block, 0, count)
        } else {
            if (decoder != null) decoding(Decoder::finish)
            isFinished = true
            closeDecoder()
        }
    }

    /** Under the lock, since closing from another thread frees the decoder's native memory. */
    private inline fun decoding(work: (Decoder) -> Unit) {
        val fault = synchronized(this) {
            try {
                if (!isClosed) return work(decoder ?: newDecoder().also { decoder = it })
                Fault(HttpException.Kind.CLOSED, "The response was closed")
            } catch (cause: Exception) {
                Fault(HttpException.Kind.DECODING, "The body could not be decoded: ${cause.summary}", cause)
            }
        }
        fail(fault)
    }

    private fun fail(fault: Fault): Nothing {
        close()
        throw head.failure(fault)
    }

    @Synchronized
    private fun closeDecoder() {
        // A user's decoder that fails to close must not keep the connection and the slot from being released.
        if (!isClosed) runCatching { decoder?.close() }
        isClosed = true
    }

    private companion object {
        const val INPUT_SIZE = 16 shl 10

        /** Empty members, padding and skippable frames could go on for ever, unseen by any limit on decoded bytes. */
        const val MAX_INPUT_WITHOUT_OUTPUT = 1 shl 20
    }
}
