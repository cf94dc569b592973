package dev.berth.internal.websocket

import dev.berth.internal.http.Fault
import dev.berth.internal.http.timeoutFault
import dev.berth.internal.time.Clock
import dev.berth.internal.time.after
import dev.berth.message.ByteSink
import dev.berth.message.HttpException
import kotlinx.coroutines.sync.Mutex
import kotlinx.coroutines.sync.withLock
import kotlinx.coroutines.withTimeoutOrNull
import java.security.SecureRandom
import kotlin.time.Duration
import kotlin.time.Duration.Companion.milliseconds

/** A write that takes longer than this has waited for the server rather than just filled a buffer. */
private val NOTICEABLE_WAIT = 10.milliseconds

/** Writes one frame at a time. Only pongs follow a close frame (RFC 6455 §5.5.1), and nothing one cut short. */
internal class WebSocketWriter(
    private val sink: ByteSink,
    private val timeout: Duration,
    private val liveness: Liveness,
    private val clock: Clock,
    private val onTimeout: (Fault) -> Unit,
) {
    private val writing = Mutex()

    // §10.3: a mask that can be foreseen would let a message pose as a request to a proxy on the way.
    private val random = SecureRandom()
    private var isIntact = true
    private var hasSentClose = false

    /** §5.5.2: pings are answered until the server's close frame has come, even after ours. */
    @Volatile
    var owesPongs: Boolean = true

    /** Whether the frame went out. [start] is its first byte. */
    suspend fun write(start: Int, payload: ByteArray): Boolean = writing.withLock {
        if (!mayWrite(start)) return false
        val frame = encodeFrame(start, payload, ByteArray(4).also(random::nextBytes))
        val noticeableAt = clock.now().after(NOTICEABLE_WAIT)
        isIntact = false
        val isWritten = liveness.excusing {
            withTimeoutOrNull(timeout) { sink.write(frame, 0, frame.size) }.also {
                if (clock.now() > noticeableAt && start != FIN or Opcode.PING.code) liveness.beat()
            } != null
        }
        isIntact = isWritten
        if (start == FIN or Opcode.CLOSE.code) hasSentClose = true
        if (!isWritten) {
            val message = "The server took no more frames for writeTimeout, $timeout"
            onTimeout(timeoutFault(HttpException.Timeout.WRITE, message))
        }
        isWritten
    }

    /** A control frame's failure is left for the reader to find, after whatever the server still had to say. */
    suspend fun writeControl(opcode: Opcode, payload: ByteArray): Boolean = try {
        write(FIN or opcode.code, payload)
    } catch (_: HttpException) {
        false
    }

    private fun mayWrite(start: Int) = isIntact && (!hasSentClose || (owesPongs && start == FIN or Opcode.PONG.code))
}
