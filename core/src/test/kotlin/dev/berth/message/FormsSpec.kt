package dev.berth.message

import dev.berth.download.download
import dev.berth.message.HttpException.Kind
import dev.berth.testing.JettyServer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.awaitThat
import dev.berth.testing.freePorts
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import dev.berth.testing.withClient
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.assertions.withClue
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import io.kotest.engine.spec.tempfile
import io.kotest.matchers.shouldBe
import io.kotest.matchers.shouldNotBe
import io.kotest.matchers.string.shouldContain
import kotlinx.coroutines.asCoroutineDispatcher
import kotlinx.coroutines.withContext
import kotlinx.serialization.Serializable
import kotlinx.serialization.builtins.serializer
import kotlinx.serialization.json.Json
import org.eclipse.jetty.http.MultiPartConfig
import org.eclipse.jetty.http.MultiPartFormData
import org.eclipse.jetty.io.Content
import org.eclipse.jetty.server.FormFields
import java.io.ByteArrayInputStream
import java.io.IOException
import java.io.InputStream
import java.nio.file.Path
import java.util.concurrent.CopyOnWriteArrayList
import java.util.concurrent.CountDownLatch
import java.util.concurrent.Executors
import kotlin.time.Duration.Companion.milliseconds

@Serializable
private data class Person(val name: String, val age: Int = 7)

private class Tracked(text: String = "data") : ByteArrayInputStream(text.toByteArray()) {
    val closers = CopyOnWriteArrayList<Thread>()

    override fun close() {
        closers += Thread.currentThread()
    }
}

class FormsSpec :
    FunSpec({
        // Says what Jetty's own parsers make of a form.
        val jetty = JettyServer { request, response, callback ->
            val type = request.headers["Content-Type"]
            val lines = if (type.startsWith("multipart")) {
                val config = MultiPartConfig.Builder().maxMemoryPartSize(-1).build()
                MultiPartFormData.getParts(request, request, type, config).map {
                    "${it.name}|${it.fileName}|${it.headers["Content-Type"]}|${it.getContentAsString(Charsets.UTF_8)}"
                }
            } else {
                FormFields.getFields(request).map { "${it.name}|${it.values}" }
            }
            response.headers.put("Length", request.headers["Content-Length"] ?: "none")
            Content.Sink.write(response, true, lines.joinToString("\n"), callback)
            true
        }
        afterSpec { jetty.close() }

        test("JSON goes out as UTF-8 with its type and length, by the client's or the request's settings") {
            ScriptedServer.answering {
                respond(200, it.text)
            }.serving({ jsonFormat = Json { encodeDefaults = true } }) { client ->
                client.send(Request(url(), "POST") { json(Person("é😀")) }).text() shouldBe """{"name":"é😀","age":7}"""
                requests.single().header("Content-Type") shouldBe "application/json"
                requests.single().header("Content-Length") shouldBe "25"
                client.post(url()) {
                    json(Person.serializer(), Person("a"))
                    jsonFormat = Json
                }.text() shouldBe """{"name":"a"}"""
            }
        }

        test("Jetty reads a URL-encoded form") {
            withClient { client ->
                client.post(jetty.url()) { form { field("a b", "é&=+").field("a b", "\r\n") } }.text() shouldBe
                    "a b|[é&=+, \r\n]"
            }
        }

        test("Jetty reads a multipart form of every kind of part, and its length is exact") {
            val file = tempdir().resolve("page #1.html").apply { writeText("x".repeat(100_000)) }.toPath()
            withClient { client ->
                val response = client.post(jetty.url()) {
                    multipart {
                        field("näme", "日本")
                        bytes("b", "--".toByteArray(), "résumé 日本.txt")
                        file("f", file)
                        stream("s", Tracked(), "a\"b\r\n.odd\\", length = 4)
                        file("g", file, fileName = "other", contentType = "a/b")
                    }
                }
                response.text().replace("x".repeat(100_000), "X").lines() shouldBe listOf(
                    "näme|null|null|日本",
                    "b|résumé 日本.txt|text/plain|--",
                    "f|page #1.html|text/html|X",
                    "s|a%22b%0D%0A.odd%5C|application/octet-stream|data",
                    "g|other|a/b|X",
                )
                response.headers["Length"] shouldNotBe "none"
                client.post(jetty.url()) { multipart { stream("s", Tracked()) } }.headers["Length"] shouldBe "none"
            }
        }

        test("streams are closed once, on every path, and never on the caller's thread") {
            val refused = "http://127.0.0.1:${freePorts(1).single()}/"
            withClient { client ->
                val paths = listOf<suspend (InputStream) -> Any>(
                    { client.post(jetty.url()) { multipart { stream("s", it) } } },
                    { client.post(refused) { multipart { stream("s", it) } } },
                    { client.post(refused) { body(it) } },
                    { client.post(refused) { body(it).also { body("another") } } },
                    { client.download(Request(refused) { body(it) }, tempdir().toPath()) },
                    { client.post(jetty.url()) { multipart { stream("s", it).file("f", Path.of("absent")) } } },
                    { client.post(jetty.url()) { multipart { stream("s", it, length = 99) } } },
                    { client.post(jetty.url()) { multipart { stream("s", it, contentType = "a\nb") } } },
                    { client.post(jetty.url()) { multipart { stream("s", it).also { error("mine") } } } },
                    { client.post(jetty.url()) { body(it).also { header("a", "\n") } } },
                    { client.connect(Request(jetty.url()) { body(it) }).close() },
                )
                for ((number, path) in paths.withIndex()) {
                    val stream = Tracked()
                    val caller = Executors.newSingleThreadExecutor().asCoroutineDispatcher().use { dispatcher ->
                        withContext(dispatcher) { Thread.currentThread().also { runCatching { path(stream) } } }
                    }
                    awaitThat("path $number has closed its stream") { stream.closers.isNotEmpty() }
                    withClue("path $number") { stream.closers.single() shouldNotBe caller }
                }
            }
        }

        test("a stream that blocks does not outlive its call, and cannot be sent again") {
            val closed = CountDownLatch(1)
            val blocked = object : InputStream() {
                override fun read(): Int = (-1).also { closed.await() }

                override fun close() = closed.countDown()
            }
            ScriptedServer { awaitEof() }.serving { client ->
                val request = Request(url(), "POST") { body(blocked) }
                shouldFail(Kind.TIMEOUT) { client.send(request.with { timeout = 200.milliseconds }) }
                awaitThat("the stream is closed") { closed.count == 0L }
                shouldFail(Kind.LOCAL_IO, "used up") { client.send(request) }
            }
        }

        test("a part that shrinks while another grows still fails the call") {
            val (first, second) = List(2) { tempfile().apply { writeText("1234") } }
            val content = Multipart().file("a", first.toPath()).file("b", second.toPath()).toBody().open()
            first.writeText("123")
            second.writeText("12345")
            shouldThrow<IOException> { content.writer.writeTo { _, _, _ -> } }.message shouldContain "changed size"
        }

        test("progress counts body bytes both ways, with the total where it is known") {
            JettyServer().serving { client ->
                for (size in listOf(10L, 1_000_000L)) {
                    val (up, down) = List(2) { CopyOnWriteArrayList<Pair<Long, Long?>>() }
                    client.post(url("/echo")) {
                        body(ByteArray(size.toInt()))
                        onUploadProgress = ProgressListener { bytes, total -> up += bytes to total }
                        onDownloadProgress = ProgressListener { bytes, total -> down += bytes to total }
                    }
                    for (steps in listOf(up, down)) {
                        steps.last() shouldBe (size to size)
                        steps.map { it.first } shouldBe steps.map { it.first }.sorted()
                        (steps.size > 1) shouldBe (size > 10)
                    }
                }
                var last: Pair<Long, Long?>? = null
                client.get(url("/chunked/5")) {
                    onDownloadProgress =
                        ProgressListener { bytes, total -> last = bytes to total }
                }
                last shouldBe (5L to null)
            }
        }
    })
