package dev.berth.internal.http2

import dev.berth.testing.Nginx
import dev.berth.testing.Protocol
import dev.berth.testing.ServerProcess
import dev.berth.testing.TestCa
import dev.berth.testing.freePorts
import dev.berth.testing.serving
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.ints.shouldBeGreaterThanOrEqual
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.launch
import java.nio.file.Files
import java.util.concurrent.atomic.AtomicInteger
import kotlin.random.Random

private const val CALLS = 100_000
private const val CALLERS = 64

/** Padding, trailers, an offer to push, and small limits on streams, windows and the header table. */
private fun nghttpd(port: Int, isSecure: Boolean, content: ByteArray) = ServerProcess(port) { folder ->
    Files.write(folder.resolve("file"), content)
    val identity = TestCa.DEFAULT.localhost
    val security = if (isSecure) listOf("${identity.keyFile}", "${identity.certificateFile}") else listOf("--no-tls")
    "nghttpd -a 127.0.0.1 -b 100 -m 3 -w 10 -c 256 -p /file=/file --echo-upload --trailer=checksum:abc".split(' ') +
        listOf("-d", "$folder", "$port") + security
}

class Http2InteropSpec :
    FunSpec({
        val content = Random(2).nextBytes(3_000_000)

        for (protocol in listOf(Protocol.HTTP_2, Protocol.HTTP_2_TLS)) {
            fun Nginx.at(path: String) = if (protocol.isSecure) tlsUrl(path) else url(path)

            test("nginx stores and serves files, and refuses one early, over $protocol") {
                val locations = "dav_methods PUT; client_max_body_size 4m; location /small { client_max_body_size 1k; }"
                Nginx(locations, http2 = true).serving(protocol::configure) { client ->
                    client.put(at("/file")) { body(content) }.statusLine shouldBe "HTTP/2 201"
                    client.put(at("/small")) { body(content) }.status shouldBe 413
                    val copies = coroutineScope { List(8) { async { client.get(at("/file")).bytes() } }.awaitAll() }
                    copies.count(content::contentEquals) shouldBe 8
                    client.head(at("/file")).headers["Content-Length"] shouldBe "${content.size}"
                    awaitAccessLog(11).map { it.substringBefore(' ') }.distinct().size shouldBe 1
                }
            }

            test("nghttpd serves and echoes within its small limits, over $protocol") {
                val port = freePorts(1).single()
                val url = "${if (protocol.isSecure) "https" else "http"}://127.0.0.1:$port/file"
                nghttpd(port, protocol.isSecure, content).serving(protocol::configure) { client ->
                    val uploads = List(20) { content.copyOf(1 + it * it * 300) }
                    val echoes = coroutineScope { uploads.map { async { client.post(url) { body(it) } } }.awaitAll() }
                    echoes.zip(uploads).count { (echo, upload) -> echo.bytes().contentEquals(upload) } shouldBe 20
                    val download = client.get(url)
                    download.bytes().contentEquals(content) shouldBe true
                    download.trailers["checksum"] shouldBe "abc"
                }
            }

            test("$CALLS calls each arrive once at an nginx that sends GOAWAY every 1,000, over $protocol") {
                Nginx("keepalive_requests 1000; return 200 \$uri;", http2 = true).serving({
                    protocol.configure(this)
                    slotsPerHost = CALLERS
                }) { client ->
                    val next = AtomicInteger()
                    suspend fun callOn() = generateSequence(next::getAndIncrement).takeWhile { it < CALLS }.forEach {
                        val url = at("/$it")
                        val response = if (it % 3 == 0) client.post(url) { body("x") } else client.get(url)
                        response.text() shouldBe "/$it"
                    }
                    coroutineScope { repeat(CALLERS) { launch { callOn() } } }
                    val lines = awaitAccessLog(CALLS).map { it.split(' ') }
                    lines.size shouldBe CALLS
                    lines.distinctBy { it[5] }.size shouldBe CALLS
                    lines.distinctBy { it[0] }.size shouldBeGreaterThanOrEqual CALLS / 1000
                }
            }
        }
    })
