package dev.berth.testing

import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldEndWith
import org.eclipse.jetty.io.Content
import java.net.Socket
import java.util.zip.GZIPInputStream

class JettyServerSpec :
    FunSpec({
        val jetty = JettyServer { request, response, callback ->
            (request.httpURI.path == "/own").also { if (it) Content.Sink.write(response, true, "mine", callback) }
        }
        afterSpec { jetty.close() }

        test("asks the given handler first, on both ports") {
            jdkOpen(jetty.url("/own")).readText() shouldBe "mine"
            jdkOpen(jetty.tlsUrl()).readText() shouldBe "hello"
        }

        test("echoes and counts uploads") {
            val echo = jdkOpen(jetty.url("/echo?q")).apply { setRequestProperty("X-Id", "7") }.upload("body")
            echo.readText() shouldBe "body"
            listOf("Method", "Target", "Header-X-Id").map { echo.getHeaderField("Echo-$it") } shouldBe
                listOf("POST", "/echo?q", "7")
            jdkOpen(jetty.url("/stream")).upload("body").readText() shouldBe "body"
            jdkOpen(jetty.url("/count")).upload("body").readText() shouldBe "4"
        }

        test("sends bytes with and without a length") {
            for (size in listOf(0, 1, 100_000)) {
                for ((route, length) in listOf("bytes" to size, "chunked" to -1)) {
                    val call = jdkOpen(jetty.url("/$route/$size"))
                    call.readText() shouldBe JettyRoutes.content(size).decodeToString()
                    call.contentLength shouldBe length
                }
            }
        }

        test("compresses below /gzip only") {
            fun open(path: String) = jdkOpen(jetty.url(path)).apply { setRequestProperty("Accept-Encoding", "gzip") }
            GZIPInputStream(open("/gzip/bytes/5000").inputStream).readAllBytes() shouldBe JettyRoutes.content(5000)
            open("/bytes/5000").inputStream.readAllBytes() shouldBe JettyRoutes.content(5000)
        }

        test("gives statuses and redirects") {
            jdkOpen(jetty.url("/status/418")).responseCode shouldBe 418
            jdkOpen(jetty.url("/missing")).responseCode shouldBe 404
            jdkOpen(jetty.url("/redirect/3")).readText() shouldBe "hello"
            jdkOpen(jetty.url("/redirect-to/307?/bytes/3")).readText() shouldBe "abc"
        }

        test("sends trailers") {
            Socket(IPV4_LOOPBACK, jetty.port).use {
                it.soTimeout = PATIENCE_MILLIS.toInt()
                it.getOutputStream().write("GET /trailers HTTP/1.1\r\nHost: localhost\r\n\r\n".toByteArray())
                it.shutdownOutput()
                it.getInputStream().readAllBytes().decodeToString() shouldEndWith "hello\r\n0\r\nChecksum: abc\r\n\r\n"
            }
        }
    })
