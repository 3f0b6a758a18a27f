// semrun: --rules ml.rules
1 + raise 7
