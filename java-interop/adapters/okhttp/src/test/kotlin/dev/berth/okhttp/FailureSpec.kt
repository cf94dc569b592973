package dev.berth.okhttp

import dev.berth.testing.JettyServer
import dev.berth.testing.ScriptedServer
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.types.shouldBeSameInstanceAs
import okhttp3.RequestBody.Companion.toRequestBody
import java.io.FileNotFoundException
import java.io.IOException
import java.net.ProtocolException

const val HALF_A_BODY = "HTTP/1.1 200 OK\r\nContent-Length: 10\r\n\r\nhello"

class FailureSpec :
    FunSpec({
        onBoth("what a request body throws reaches the caller") {
            ScriptedServer.answering { respond() }.use { server ->
                for (length in listOf(-1L, 5L)) {
                    val missing = FileNotFoundException("gone")
                    val call = call(server.url()) { post(body(length) { throw missing }) }
                    shouldThrow<FileNotFoundException>(call::execute).message shouldBe "gone"
                    shouldThrow<FileNotFoundException> { call.clone().enqueued().outcome() }.message shouldBe "gone"
                    shouldThrow<IllegalStateException> { execute(server.url()) { post(body(length) { error("bug") }) } }
                }
            }
        }

        onBoth("a request body that is longer or shorter than it said") {
            ScriptedServer.answering { respond() }.use { server ->
                for (content in listOf("1234", "123456")) {
                    val call = call(server.url()) { post(body(5) { writeUtf8(content) }) }
                    shouldThrow<ProtocolException>(call::execute)
                    shouldThrow<ProtocolException> { call.clone().enqueued().outcome() }
                }
            }
        }

        onBoth("a GET is resent when its connection dies, and a POST only by OkHttp") {
            ScriptedServer {
                readRequest()
                respond(200, "first")
                readRequest()
            }.use { server ->
                repeat(2) { text(server.url()) shouldBe "first" }
                val post = call(server.url()) { post("pay".toRequestBody()) }
                if (berth == null && !isMoved) post.execute().close() else shouldFailAs<IOException>(post::execute)
                server.requests.count { it.method == "POST" } shouldBe if (berth == null && !isMoved) 2 else 1
            }
        }

        onBerth("an enqueued call reports a body's bug as an IOException") {
            JettyServer().use { jetty ->
                val bug = IllegalStateException("bug")
                val failure = shouldThrow<IOException> {
                    call(jetty.url("/count")) { post(body { throw bug }) }.enqueued().outcome()
                }
                generateSequence<Throwable>(failure) { it.cause }.last() shouldBeSameInstanceAs bug
            }
        }

        onBerth("a call fails once the client is closed") {
            berth?.close()
            shouldFailAs<IOException> { execute("http://nowhere.test/") }
            shouldFailAs<IOException> { call("http://nowhere.test/").enqueued().outcome() }
            val late = BerthCallFactory.of(checkNotNull(berth))
            shouldFailAs<IOException> { late.newCall(request("http://nowhere.test/")).execute() }
        }
    })

fun endlessBody() = body { while (true) write(ByteArray(1 shl 16)) }
