package dev.berth.recipes.pool

import dev.berth.recipes.printedBy
import dev.berth.testing.JettyServer
import dev.berth.testing.ServerTls
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.string.shouldContain

class Http2Spec :
    FunSpec({
        test("prior knowledge speaks HTTP/2 in cleartext") {
            val printed = JettyServer(ServerTls.HTTP_2).use { printedBy { fetchByPriorKnowledge(it.url()) } }
            printed shouldContain "HTTP/2 200"
        }
    })
