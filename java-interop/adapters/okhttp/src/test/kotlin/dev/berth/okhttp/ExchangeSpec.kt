package dev.berth.okhttp

import dev.berth.testing.JettyRoutes
import dev.berth.testing.JettyServer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.TestCa
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.nulls.shouldNotBeNull
import io.kotest.matchers.shouldBe
import io.kotest.matchers.shouldNotBe
import io.kotest.matchers.string.shouldContain
import okhttp3.FormBody
import okhttp3.Headers
import okhttp3.MediaType.Companion.toMediaType
import okhttp3.MultipartBody
import okhttp3.Protocol
import okhttp3.RequestBody.Companion.toRequestBody
import okhttp3.TlsVersion
import okio.BufferedSink
import okio.GzipSource
import okio.blackholeSink
import okio.buffer
import java.net.ProtocolException
import java.util.concurrent.CompletableFuture

/** Twice the heap that the build gives the tests. */
private const val HUGE = 256L shl 20

/** What goes out and what comes back, when nothing fails. */
class ExchangeSpec :
    FunSpec({
        val jetty = autoClose(JettyServer(ServerTls.HTTP_2))

        onBoth("a response has its status, headers, body and request") {
            val call = call(jetty.url("/"))
            val before = System.currentTimeMillis()
            with(call.execute()) {
                listOf(code, message, protocol, handshake) shouldBe listOf(200, "OK", Protocol.HTTP_1_1, null)
                request.url shouldBe call.request().url
                header("Content-Length") shouldBe "5"
                networkResponse?.code shouldBe 200
                (sentRequestAtMillis in before..receivedResponseAtMillis) shouldBe true
                body.contentLength() shouldBe 5
                body.string() shouldBe "hello"
            }
        }

        onBoth("a response over TLS has its handshake and protocol") {
            execute(jetty.tlsUrl("/")).use {
                it.protocol shouldBe Protocol.HTTP_2
                it.message shouldBe ""
                it.handshake.shouldNotBeNull().tlsVersion shouldBe TlsVersion.TLS_1_3
                it.handshake.shouldNotBeNull().peerCertificates.first() shouldNotBe TestCa.DEFAULT.certificate
            }
        }

        onBoth("the target goes out as the HttpUrl has it, and user info stays behind") {
            ScriptedServer.answering { respond() }.use { server ->
                val url = server.url("/a b/%2F/é/[x]|^{y};z=1//?q=a+b&r=[1]|{'}^`\\%zz&&s#part", "u:p@127.0.0.1")
                val call = call(url).apply { execute().close() }
                server.requests.single().target shouldBe call.request().url.run { "$encodedPath?$encodedQuery" }
                server.requests.single().header("Authorization") shouldBe null
            }
        }

        onBoth("repeated headers keep their order both ways, and values are UTF-8") {
            val name = String("é.txt".toByteArray(), Charsets.ISO_8859_1)
            ScriptedServer.answering { respond(200, "", "Set-Cookie: a=1", "Name: $name", "Set-Cookie: b=2") }.use {
                val sent = Headers.Builder().add("Tag", "1").add("Tag", "2").addUnsafeNonAscii("Name", "é.txt").build()
                execute(it.url()) { headers(sent) }.use { response ->
                    response.headers("Set-Cookie") shouldBe listOf("a=1", "b=2")
                    response.header("Name") shouldBe "é.txt"
                }
                it.requests.single().headers("Tag") shouldBe listOf("1", "2")
                it.requests.single().header("Name") shouldBe name
            }
        }

        onBoth("a body's type and length take the place of the headers") {
            val json = "{}".toByteArray().toRequestBody("application/json".toMediaType())
            val response = execute(jetty.url("/echo")) {
                put(json).header("Content-Type", "text/plain").header("Content-Length", "99")
            }
            response.headers("Echo-Header-Content-Type") shouldBe listOf("application/json")
            response.header("Echo-Header-Content-Length") shouldBe "2"
            response.body.string() shouldBe "{}"
        }

        onBoth("every kind of body arrives, whether executed or enqueued") {
            val parts = MultipartBody.Builder("edge").addFormDataPart("a", "one")
            val bodies = mapOf(
                "text".toRequestBody() to "text",
                FormBody.Builder().add("a", "é").build() to "a=%C3%A9",
                parts.build() to "one\r\n--edge--",
                parts.addPart(body(3) { writeUtf8("two") }).build() to "two\r\n--edge--",
                body { writeUtf8("chunked") } to "chunked",
                body(4, oneShot = true) { writeUtf8("once").close() } to "once",
                "x".repeat(100_000).toRequestBody() to "x".repeat(100_000),
            )
            for ((body, content) in bodies) {
                val call = call(jetty.url("/echo")) { post(body) }
                val response = call.execute()
                response.header("Echo-Header-Content-Type") shouldBe body.contentType()?.toString()
                (response.header("Echo-Header-Content-Length")?.toLong() ?: -1) shouldBe body.contentLength()
                response.body.string() shouldContain content
                call.clone().enqueued { it.body.string() }.outcome() shouldContain content
            }
        }

        onBoth("an empty body frees its connection without being closed") {
            val responses = listOf(
                execute(jetty.url("/status/204")),
                execute(jetty.url("/status/304")),
                execute(jetty.url("/bytes/9")) { head() },
                execute(jetty.url("/echo")) { post("".toRequestBody()) },
            )
            awaitNoSlotHeld()
            responses.map { it.header("Client-Port") }.distinct().size shouldBe 1
            responses[2].header("Content-Length") shouldBe "9"
            responses.map { it.body.contentLength() to it.body.string() }.distinct() shouldBe listOf(0L to "")
        }

        onBoth("the last byte of a body frees its connection") {
            val response = execute(jetty.url("/"))
            response.body.source().readUtf8(5) shouldBe "hello"
            awaitNoSlotHeld()
            execute(jetty.url("/")).use { it.header("Client-Port") shouldBe response.header("Client-Port") }
        }

        onBoth("gzip is undone, and the headers that described it are gone") {
            with(execute(jetty.url("/gzip/bytes/5000"))) {
                networkResponse?.header("Content-Encoding") shouldBe "gzip"
                listOf(header("Content-Encoding"), header("Content-Length")) shouldBe listOf(null, null)
                body.contentLength() shouldBe -1
                body.bytes() shouldBe JettyRoutes.content(5000)
            }
        }

        onBoth("a caller who asks for gzip gets gzip") {
            execute(jetty.url("/gzip/bytes/5000")) { header("Accept-Encoding", "gzip") }.use {
                it.header("Content-Encoding") shouldBe "gzip"
                GzipSource(it.body.source()).buffer().readByteArray() shouldBe JettyRoutes.content(5000)
            }
        }

        onBoth("a body of many reads arrives unchanged") {
            for (url in listOf(jetty.url("/bytes/1000001"), jetty.tlsUrl("/chunked/1000001"))) {
                execute(url).body.bytes().contentEquals(JettyRoutes.content(1_000_001)) shouldBe true
            }
        }

        onBoth("bodies larger than the heap stream both ways") {
            val block = ByteArray(1 shl 16)
            text(jetty.url("/count")) { post(body { repeat((HUGE shr 16).toInt()) { write(block) } }) } shouldBe "$HUGE"
            execute(jetty.url("/bytes/$HUGE")).use { it.body.source().readAll(blackholeSink()) shouldBe HUGE }
        }

        onBoth("a duplex body is written while the response is read") {
            val kept = CompletableFuture<BufferedSink>()
            val duplex = body(duplex = true) { kept.complete(writeUtf8("one\n").apply { flush() }) }
            execute(jetty.tlsUrl("/stream")) { post(duplex) }.use { response ->
                response.body.source().readUtf8Line() shouldBe "one"
                kept.outcome().writeUtf8("two\n").close()
                response.body.string() shouldBe "two\n"
            }
        }

        onBoth("redirects leave prior responses, and a last request with the first one's tags") {
            execute(jetty.url("/redirect/2")) { tag(String::class.java, "mine") }.use { response ->
                generateSequence(response) { it.priorResponse }.map { "${it.code} ${it.request.url.encodedPath}" }
                    .toList() shouldBe listOf("200 /", "302 /redirect/1", "302 /redirect/2")
                response.request.tag(String::class.java) shouldBe "mine"
            }
        }

        onBoth("a 303 to another host drops the body and the credentials") {
            val target = "http://elsewhere.test:${jetty.port}/echo"
            execute(jetty.url("/redirect-to/303?$target")) {
                post("a".toRequestBody()).header("Authorization", "b")
            }.use {
                listOf(it.header("Echo-Method"), it.header("Echo-Header-Authorization")) shouldBe listOf("GET", null)
                listOf(it.request.method, it.request.header("Authorization")) shouldBe listOf("GET", null)
                it.request.url.toString() shouldBe target
            }
        }

        onBoth("a 307 sends a body again, but never a one-shot body") {
            ScriptedServer.answering { respond(if (it.target == "/") 307 else 200, it.text, "Location: /b") }.use {
                text(it.url()) { post(body { writeUtf8("again") }) } shouldBe "again"
                val once = call(it.url()) { post(body(oneShot = true) { writeUtf8("once") }) }
                if (berth == null) once.execute().code shouldBe 307 else shouldThrow<ProtocolException>(once::execute)
                it.requests.map { request -> request.text } shouldBe listOf("again", "again", "once")
            }
        }

        onBoth("trailers follow the body, where OkHttp lets an adapter give them") {
            execute(jetty.tlsUrl("/trailers")).use {
                it.body.source().readUtf8() shouldBe "hello"
                if (berth == null || OKHTTP_MAJOR >= 5) {
                    it.trailers()["Checksum"] shouldBe "abc"
                } else {
                    shouldThrow<IllegalStateException> { it.trailers() }
                }
            }
        }
    })
