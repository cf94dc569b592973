package dev.berth.internal.engine

import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe

class OwnedResourcesSpec :
    FunSpec({
        test("what is added or released while all are being closed is closed exactly once") {
            val closed = ArrayList<String>()
            val resources = OwnedResources()
            resources.add { closed += "first" }
            resources.add { closed += "second" }
            resources.add {
                resources.closeEarly { true }
                resources.add { closed += "late" }
            }
            listOf(resources.closeAll(), resources.closeAll()) shouldBe listOf(true, false)
            closed shouldBe listOf("late", "second", "first")
        }
    })
