package dev.berth.recipes.requests

import dev.berth.message.HttpException
import dev.berth.testing.JettyRoutes
import dev.berth.testing.JettyServer
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import java.util.zip.GZIPInputStream

class RedirectsSpec :
    FunSpec({
        test("the trail lists every hop") {
            JettyServer().serving { client ->
                trail(client, url("/redirect/2")) shouldBe listOf("302 /redirect/2", "302 /redirect/1", "200 /")
                shouldFail(HttpException.Kind.TOO_MANY_REDIRECTS) { trail(client, url("/redirect/6")) }
            }
        }

        test("a body can stay compressed") {
            JettyServer().serving { client ->
                val raw = stillCompressed(client, url("/gzip/bytes/5000")).bytes()
                GZIPInputStream(raw.inputStream()).readAllBytes() shouldBe JettyRoutes.content(5000)
            }
        }
    })
