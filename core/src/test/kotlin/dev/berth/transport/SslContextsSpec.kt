package dev.berth.transport

import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.ints.shouldBeInRange

class SslContextsSpec :
    FunSpec({
        test("the sessions kept for resumption are bounded") {
            newSslContext(Tls.DEFAULT.toSettings()).clientSessionContext.sessionCacheSize shouldBeInRange 1..1024
        }
    })
