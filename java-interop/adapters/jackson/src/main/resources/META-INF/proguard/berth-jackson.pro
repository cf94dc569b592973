# An application has one of the two.
-dontwarn com.fasterxml.jackson.**
-dontwarn tools.jackson.**
