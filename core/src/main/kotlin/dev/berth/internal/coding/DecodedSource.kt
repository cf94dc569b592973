package dev.berth.internal.coding

import dev.berth.coding.Decoder
import dev.berth.internal.body.BodySource
import dev.berth.internal.bytes.position
import dev.berth.internal.http.Fault
import dev.berth.internal.http.limitFault
import dev.berth.internal.http.summary
import dev.berth.internal.threads.PeriodicYield
import dev.berth.message.HttpException
import dev.berth.message.ResponseHead
import java.nio.ByteBuffer
import java.util.concurrent.atomic.AtomicReference

/** The body of [head] with one coding undone. It decodes no more than is asked for, so a bomb costs no memory. */
internal class DecodedSource(
    private val encoded: BodySource,
    private val head: ResponseHead,
    /** Asked at every step, since decoding can go on long after the last wait that a timeout would have ended. */
    private val interruption: () -> Fault?,
    private val newDecoder: () -> Decoder,
) : BodySource {
    private val yielding = PeriodicYield()
    private var input = ByteBuffer.allocate(0)
    private var decoder: Decoder? = null
    private var taken = 0L
    private var takenAndPaidFor = 0L
    private var isFinished = false
    private val state = AtomicReference(State.IDLE)

    /** The input of this decoder and of those beneath it, so that stacked codings cannot multiply the work. */
    private val takenInAll: Long get() = taken + ((encoded as? DecodedSource)?.takenInAll ?: 0)

    override val length: Long? get() = null

    override suspend fun read(into: ByteArray, offset: Int, length: Int): Int {
        val output = ByteBuffer.wrap(into, offset, length)
        while (!isFinished) {
            yielding.step()
            interruption()?.let(::fail)
            val unread = input.remaining()
            // No decoder is made for an empty body, which is whole whatever its coding.
            if (unread > 0 || decoder != null) decoding { it.decode(input, output) }
            val given = output.position - offset
            weigh(unread - input.remaining(), given)
            if (given > 0) return given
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

    private fun weigh(count: Int, given: Int) {
        taken += count
        takenAndPaidFor = minOf(takenInAll, takenAndPaidFor + given * MAX_INPUT_PER_BYTE)
        if (takenInAll - takenAndPaidFor > MAX_IDLE_INPUT) {
            fail(limitFault("The body has over $MAX_IDLE_INPUT bytes that decode to nothing"))
        }
    }

    private suspend fun refill() {
        if (input.hasRemaining()) decoding { error("the decoder takes no more input") }
        val block = if (input.capacity() == 0) ByteArray(INPUT_SIZE) else input.array()
        val count = encoded.read(block, 0, block.size)
        if (count >= 0) {
            input = ByteBuffer.wrap(block, 0, count)
        } else {
            if (decoder != null) decoding(::finish)
            isFinished = true
            closeDecoder()
        }
    }

    /** Where the framing shows the body whole, a missing checksum is the server's habit and not a cut. */
    private fun finish(decoder: Decoder) {
        val isForgiven = head.transfer.isEndMarked && decoder is ChecksummedDecoder && decoder.lacksOnlyChecksum()
        if (!isForgiven) decoder.finish()
    }

    private inline fun decoding(work: (Decoder) -> Unit) {
        if (!state.compareAndSet(State.IDLE, State.DECODING)) {
            fail(Fault(HttpException.Kind.CLOSED, "The response was closed"))
        }
        try {
            work(decoder ?: newDecoder().also { decoder = it })
        } catch (cause: Exception) {
            fail(Fault(HttpException.Kind.DECODING, "The body could not be decoded: ${cause.summary}", cause))
        } finally {
            if (!state.compareAndSet(State.DECODING, State.IDLE)) releaseDecoder()
        }
    }

    private fun fail(fault: Fault): Nothing {
        close()
        throw head.failure(fault)
    }

    /** A decoder that is at work is left to its reader, since closing it frees its native memory. */
    private fun closeDecoder() {
        if (state.getAndSet(State.CLOSED) == State.IDLE) releaseDecoder()
    }

    private fun releaseDecoder() {
        // A user's decoder that fails to close must not keep the connection and the slot from being released.
        runCatching { decoder?.close() }
    }

    private enum class State { IDLE, DECODING, CLOSED }

    private companion object {
        const val INPUT_SIZE = 16 shl 10

        /** Empty members, padding and skippable frames could go on for ever, unseen by any limit on decoded bytes. */
        const val MAX_IDLE_INPUT = 1 shl 20

        /** More than a gzip member of its own for each byte. */
        const val MAX_INPUT_PER_BYTE = 64L
    }
}
