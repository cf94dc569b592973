package dev.berth.internal.engine

import dev.berth.internal.bytes.BLOCK_SIZE
import dev.berth.internal.bytes.moveTo
import dev.berth.internal.socket.ReadBuffer
import dev.berth.internal.socket.Transport
import dev.berth.internal.threads.PeriodicYield
import dev.berth.internal.threads.onEngine
import dev.berth.internal.time.NEVER
import dev.berth.message.ByteStream
import dev.berth.message.Phase
import dev.berth.message.ResponseHead
import dev.berth.message.requireRange
import kotlinx.coroutines.currentCoroutineContext
import kotlinx.coroutines.ensureActive
import java.io.IOException
import java.nio.ByteBuffer

/**
 * A connection that has left HTTP and the pool. No timeout applies any more, since the new protocol decides what
 * silence means, but it ends with its call and with its client.
 */
internal class UpgradedStream(
    call: Call,
    private val head: ResponseHead,
    private val transport: Transport,
    private val incoming: ReadBuffer,
) : TimedOperation(call),
    ByteStream {
    private val readYielding = PeriodicYield()
    private val writeYielding = PeriodicYield()

    override val due: Long get() = NEVER

    override suspend fun read(into: ByteArray, offset: Int, length: Int): Int {
        requireRange(into, offset, length)
        require(length > 0) { "There is no room to read into" }
        val hasBytes = call.threads.onEngine {
            reporting {
                readYielding.step()
                incoming.fill()
            }
        }
        // The bytes are taken only now, so that a cancelled read loses none.
        currentCoroutineContext().ensureActive()
        if (!hasBytes) return -1
        return incoming.bytes.moveTo(ByteBuffer.wrap(into, offset, length)).also { incoming.releaseIfEmpty() }
    }

    override suspend fun write(bytes: ByteArray, offset: Int, length: Int) {
        requireRange(bytes, offset, length)
        call.threads.onEngine {
            for (at in offset until offset + length step BLOCK_SIZE) {
                writeYielding.step()
                reporting { transport.write(ByteBuffer.wrap(bytes, at, minOf(BLOCK_SIZE, offset + length - at))) }
            }
        }
    }

    override fun close() = interrupt(closedFault())

    override fun onInterrupt() = transport.retire()

    private inline fun <T> reporting(transfer: () -> T): T = try {
        fault?.let { throw it }
        transfer()
    } catch (cause: IOException) {
        throw head.failure(fault ?: faultOf(cause, Phase.BODY, isStaleConnection = false))
    }
}
