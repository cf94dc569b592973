package dev.berth.okhttp

import dev.berth.testing.JettyServer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.TestCa
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.assertions.throwables.shouldThrowExactly
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.types.shouldBeSameInstanceAs
import okhttp3.RequestBody.Companion.toRequestBody
import java.io.FileNotFoundException
import java.io.IOException
import java.io.InterruptedIOException
import java.net.ConnectException
import java.net.ProtocolException
import java.net.SocketTimeoutException
import java.net.UnknownHostException
import java.util.concurrent.TimeUnit.MILLISECONDS
import javax.net.ssl.SSLHandshakeException
import javax.net.ssl.SSLPeerUnverifiedException

const val HALF_A_BODY = "HTTP/1.1 200 OK\r\nContent-Length: 10\r\n\r\nhello"

class FailureSpec :
    FunSpec({
        onBoth("an unknown host") {
            shouldFailAs<UnknownHostException> { execute("http://nowhere.test/") }
            shouldFailAs<UnknownHostException> { call("http://nowhere.test/").enqueued().outcome() }
        }

        onBoth("a server that has gone") {
            val url = ScriptedServer { close() }.use { it.url() }
            shouldFailAs<ConnectException> { execute(url) }
        }

        onBoth("a certificate that is not trusted, or is for another host") {
            ScriptedServer.answering(ServerTls(TestCa("Stranger").localhost)) { respond() }.use {
                shouldFailAs<SSLHandshakeException> { execute(it.url()) }
            }
            ScriptedServer.answering(ServerTls()) { respond() }.use {
                shouldFailAs<SSLPeerUnverifiedException> { execute(it.url(host = "elsewhere.test")) }
            }
        }

        onBoth("a server that hangs up before the head, or within the body") {
            ScriptedServer.answering { close() }.use { shouldFailAs<IOException> { execute(it.url()) } }
            ScriptedServer.answering { send(HALF_A_BODY).also { close() } }.use {
                shouldFailAs<ProtocolException> { text(it.url()) }
            }
        }

        onBoth("an answer that is not HTTP") {
            ScriptedServer.answering { send("SSH-2.0\r\n\r\n") }.use {
                shouldFailAs<ProtocolException> { execute(it.url()) }
            }
        }

        onBoth("a loop of redirects") {
            ScriptedServer.answering { respond(302, "", "Location: /") }.use {
                shouldFailAs<ProtocolException> { execute(it.url()) }
            }
        }

        onBoth("gzip that is corrupt") {
            ScriptedServer.answering { respond(200, "this is not gzip at all", "Content-Encoding: gzip") }.use {
                shouldFailAs<IOException> { text(it.url()) }
            }
        }

        onBoth("silence before the head, within the body and during an upload", silenceMillis = 200) {
            ScriptedServer { stall() }.use {
                shouldFailAs<SocketTimeoutException> { execute(it.url()) }
                shouldFailAs<SocketTimeoutException> { execute(it.url()) { post(endlessBody()) } }
            }
            ScriptedServer.answering { send(HALF_A_BODY) }.use {
                shouldFailAs<SocketTimeoutException> { text(it.url()) }
            }
        }

        onBoth("the call's timeout covers the head and the body") {
            ScriptedServer.answering { if (it.target == "/body") send(HALF_A_BODY) }.use { server ->
                for (path in listOf("/head", "/body")) {
                    val call = call(server.url(path)).apply { timeout().timeout(200, MILLISECONDS) }
                    shouldThrowExactly<InterruptedIOException> { call.execute().body.string() }
                        .message shouldBe "timeout"
                    call.isCanceled() shouldBe true
                }
                val call = call(server.url()).apply { timeout().deadline(200, MILLISECONDS) }
                shouldThrowExactly<InterruptedIOException> { call.enqueued().outcome() }
                server.awaitAllClosed()
            }
        }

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
                if (berth == null) post.execute().close() else shouldFailAs<IOException>(post::execute)
                server.requests.count { it.method == "POST" } shouldBe if (berth == null) 2 else 1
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
        }
    })

fun endlessBody() = body { while (true) write(ByteArray(1 shl 16)) }
