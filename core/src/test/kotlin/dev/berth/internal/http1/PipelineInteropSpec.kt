package dev.berth.internal.http1

import dev.berth.testing.Nginx
import dev.berth.testing.serving
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
import kotlinx.coroutines.coroutineScope

class PipelineInteropSpec :
    FunSpec({
        test("no answer is lost or swapped when nginx closes after every seventh request") {
            Nginx("keepalive_requests 7; location / { return 200 \$uri; }").serving({
                pipelineDepth = 16
                slotsPerHost = 64
            }) { client ->
                for (base in listOf(url(""), tlsUrl(""))) {
                    val targets = List(if (base.startsWith("https")) 300 else 3000) { "/$it" }
                    val answers = coroutineScope {
                        targets.mapIndexed { n, target ->
                            async { client.send(base + target, if (n % 10 == 0) "POST" else "GET").text() }
                        }.awaitAll()
                    }
                    answers shouldBe targets
                }
                awaitAccessLog(3300).count { "POST" in it } shouldBe 330
            }
        }
    })
