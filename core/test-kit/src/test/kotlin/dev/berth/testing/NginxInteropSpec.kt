package dev.berth.testing

import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.paths.shouldNotExist
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import kotlin.io.path.writeText

class NginxInteropSpec :
    FunSpec({
        test("serves files on both ports, logs, and leaves nothing behind") {
            val nginx = Nginx("ssl_protocols TLSv1.3; location /port { return 200 {port}; }")
            nginx.use {
                nginx.root.resolve("a.txt").writeText("file")
                jdkOpen(nginx.tlsUrl("/a.txt")).readText() shouldBe "file"
                jdkOpen(nginx.url("/port")).readText() shouldBe "${nginx.port}"
                nginx.awaitAccessLog(2).map { it.substringAfter(' ') } shouldBe
                    listOf("1 200 TLSv1.3 GET /a.txt HTTP/1.1", "1 200 - GET /port HTTP/1.1")
            }
            nginx.root.shouldNotExist()
            ProcessHandle.current().descendants().count() shouldBe 0
        }

        test("a bad configuration fails with nginx's own words") {
            shouldThrow<IllegalStateException> { Nginx("nonsense on;") }.message shouldContain "unknown directive"
        }
    })
