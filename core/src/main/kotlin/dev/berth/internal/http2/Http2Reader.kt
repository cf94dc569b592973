package dev.berth.internal.http2

import dev.berth.internal.http.Fault
import dev.berth.message.HttpException
import java.nio.ByteBuffer

/** Large enough never to be the bottleneck: credit returns on receipt, and the streams' windows bound memory. */
internal const val CONNECTION_WINDOW: Int = 2 * MAX_STREAM_WINDOW

/** Acts on the frames that a server sends (RFC 9113 §6), under the session's lock. */
internal class Http2Reader(private val session: Http2Session) {
    private val frames = FrameReader()
    private val hpack = HpackDecoder()
    private val flood = FloodGuard(session.clock)
    private var unfinished: HeaderBlock? = null
    private var unreturnedCredit = 0

    /** Takes all of [input]. Throws [ConnectionError] if the connection cannot go on. */
    fun feed(input: ByteBuffer) {
        while (true) {
            val frame = frames.next(input) ?: return
            if ((frame.type == FrameType.CONTINUATION) != (unfinished != null)) {
                throw protocolError("a header block is interrupted, or continued without having begun")
            }
            val isUseful = dispatch(frame)
            flood.count(isUseful, session.framesSent, session.backlog)
        }
    }

    /** Returns whether the frame brought some response forward. */
    private fun dispatch(frame: Frame): Boolean {
        when (frame.type) {
            FrameType.DATA -> return onData(frame)
            FrameType.HEADERS -> return onHeaders(HeaderBlock(frame, session.streamFor(frame)), frame, frame.content())
            FrameType.CONTINUATION -> return onHeaders(checkNotNull(unfinished), frame, frame.payload)
            FrameType.RST_STREAM -> onReset(frame)
            FrameType.SETTINGS -> onSettings(forConnection(frame))
            FrameType.PING -> onPing(forConnection(frame))
            FrameType.GOAWAY -> onGoAway(forConnection(frame))
            FrameType.WINDOW_UPDATE -> onWindowUpdate(frame)
            FrameType.PUSH_PROMISE -> throw protocolError("it pushes though push is disabled")
            FrameType.PRIORITY -> checkPriority(frame)
            null -> Unit
        }
        return false
    }

    private fun forConnection(frame: Frame): Frame =
        frame.also { if (it.streamId != 0) throw protocolError("a ${it.type} frame is for a stream") }

    /** Padding, and data for a closed stream, count against the connection's window too (§6.9). */
    private fun onData(frame: Frame): Boolean {
        val stream = session.streamFor(frame)
        val content = frame.content()
        val isUseful = content.hasRemaining() || (stream != null && frame.has(Flag.END_STREAM))
        stream?.onData(content, frame.size, frame.has(Flag.END_STREAM))
        unreturnedCredit += frame.size
        if (unreturnedCredit >= CONNECTION_WINDOW / 4) {
            session.writer.windowUpdate(0, unreturnedCredit)
            unreturnedCredit = 0
        }
        return isUseful
    }

    private fun onHeaders(block: HeaderBlock, frame: Frame, fragment: ByteBuffer): Boolean {
        val whole = block.add(frame, fragment)
        unfinished = block.takeIf { whole == null }
        if (whole == null) return false
        val fields = FieldSection(block.options)
        hpack.decode(whole, fields::add)
        // Looked up again, since its caller may have cancelled while the block was on its way.
        val stream = session.streamFor(frame) ?: return false
        stream.onHeaders(fields, block.wireSize, block.endsStream)
        return true
    }

    /** §6.3. Priorities themselves are deprecated (§5.3.2). */
    private fun checkPriority(frame: Frame) {
        if (frame.streamId == 0) throw protocolError("a PRIORITY frame has no stream")
        frame.requireSize(frame.size == 5)
    }

    private fun onReset(frame: Frame) {
        frame.requireSize(frame.size == 4)
        session.streamFor(frame)?.onReset(frame.payload.getInt())
    }

    private fun onSettings(frame: Frame) {
        frame.requireSize(if (frame.has(Flag.ACK)) frame.size == 0 else frame.size % 6 == 0)
        if (frame.has(Flag.ACK) && !session.hasSettings) throw protocolError("its preface is only an acknowledgement")
        if (frame.has(Flag.ACK)) return session.onPrefaceAcknowledged()
        while (frame.payload.hasRemaining()) apply(frame.payload.getShort().toInt(), frame.payload.getInt())
        session.hasSettings = true
        session.wakeWriters()
        session.writer.settingsAck()
    }

    /** [value] is unsigned, so a negative one is very large. */
    private fun apply(setting: Int, value: Int) {
        val capped = if (value < 0) Int.MAX_VALUE else value
        val isValid = when (setting) {
            Setting.ENABLE_PUSH -> value == 0
            Setting.MAX_FRAME_SIZE -> value in MAX_PAYLOAD..0xFF_FFFF
            else -> true
        }
        if (!isValid) throw protocolError("its setting $setting has the forbidden value $capped")
        when (setting) {
            Setting.HEADER_TABLE_SIZE -> session.writer.hpack.limitTable(capped)

            Setting.MAX_CONCURRENT_STREAMS -> session.maxStreams = capped

            Setting.INITIAL_WINDOW_SIZE -> {
                if (value < 0) throw flowControlError("INITIAL_WINDOW_SIZE is too large")
                session.changeInitialSendWindow(value)
            }
        }
    }

    private fun onPing(frame: Frame) {
        frame.requireSize(frame.size == 8)
        if (!frame.has(Flag.ACK)) session.writer.ping(frame.payload.getLong(), isAck = true)
    }

    /** §6.8. The debug data is the server's own text, and is left out of messages. */
    private fun onGoAway(frame: Frame) {
        frame.requireSize(frame.size >= 8)
        val lastProcessedId = frame.payload.getInt() and Int.MAX_VALUE
        session.goAwayCode = ErrorCode.of(frame.payload.getInt())
        val message = "The server sent GOAWAY with ${session.goAwayCode}"
        val needsHttp1 = session.goAwayCode == ErrorCode.HTTP_1_1_REQUIRED
        session.stopAfter(lastProcessedId, Fault(HttpException.Kind.CONNECTION_LOST, message, needsHttp1 = needsHttp1))
    }

    private fun onWindowUpdate(frame: Frame) {
        frame.requireSize(frame.size == 4)
        val increment = frame.payload.getInt() and Int.MAX_VALUE
        if (increment == 0) throw protocolError("a WINDOW_UPDATE adds nothing")
        if (frame.streamId == 0) {
            session.sendWindow = widened(session.sendWindow, increment)
        } else {
            session.streamFor(frame)?.apply { sendWindow = widened(sendWindow, increment) }
        }
        session.wakeWriters()
    }
}
