package dev.berth.internal.http2

import dev.berth.message.Request
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.collections.shouldBeEmpty
import io.kotest.matchers.collections.shouldNotBeEmpty
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.cancelAndJoin
import kotlinx.coroutines.joinAll
import kotlinx.coroutines.launch
import kotlinx.coroutines.yield
import kotlin.random.Random

private const val PIECES = 4
private const val PIECE_SIZE = 3000

private fun upload(url: String, hasLength: Boolean) = Request(url, "POST") {
    writeBody(length = (PIECES * PIECE_SIZE).toLong().takeIf { hasLength }) { sink ->
        repeat(PIECES) {
            yield()
            sink.write(ByteArray(PIECE_SIZE))
        }
    }
}

class EndedUploadSpec :
    FunSpec({
        test("wherever an upload is cancelled, its stream ends only if all of it was sent") {
            Http2Server(mapOf(Setting.INITIAL_WINDOW_SIZE to 2 * PIECE_SIZE)) {
                grant(0, 1 shl 30)
                while (true) {
                    val frame = next(FrameType.DATA)
                    if (frame.payload.isNotEmpty()) grant(frame.stream, frame.payload.size)
                    if (frame.endsStream) respond(frame.stream)
                }
            }.serving { client ->
                val random = Random(1)
                repeat(40) {
                    List(16) { number ->
                        val patience = random.nextInt(1 shl number)
                        val call = launch(Dispatchers.Default) {
                            client.connect(upload(url(), number % 2 == 0)).use { it.readHeaders() }
                        }
                        launch(Dispatchers.Default) {
                            repeat(patience) { if (call.isActive) yield() }
                            call.cancelAndJoin()
                        }
                    }.joinAll()
                }
                client.send(upload(url(), hasLength = true))

                val streams = server.frames(FrameType.DATA).groupBy { it.connection to it.stream }.values
                val short = streams.filter { frames -> frames.sumOf { it.payload.size } < PIECES * PIECE_SIZE }
                short.shouldNotBeEmpty()
                (short.flatten() + server.requests).filter { it.endsStream }.shouldBeEmpty()
            }
        }
    })
