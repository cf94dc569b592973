package dev.berth.fuzz

import dev.berth.testing.parsers.PARSER_TARGETS
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.collections.shouldContainExactlyInAnyOrder

class ShapesSpec :
    FunSpec({
        test("every target has shapes for the linearity check, and nothing else has") {
            SHAPES.keys shouldContainExactlyInAnyOrder PARSER_TARGETS.map { it.name }
        }
    })
